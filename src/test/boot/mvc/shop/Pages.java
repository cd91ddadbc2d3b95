package shop;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Classifier;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import java.io.InterruptedIOException;
import java.security.Principal;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Profile;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.stereotype.Component;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

@EnableAsync
@RestController
@ConditionalOnWebApplication
class Pages {
    private static final ThreadLocal<Thread> FILTERED_ON = new ThreadLocal<>();

    private final Semaphore pool = new Semaphore(8, true);
    private final Semaphore finishes = new Semaphore(0);
    private final ObjectProvider<CallHeaders> headers;
    private final Background background;

    @Component
    static class Background {
        @Async
        public CompletableFuture<String> work(Semaphore finishes) {
            finishes.acquireUninterruptibly();
            return CompletableFuture.completedFuture("done");
        }
    }

    Pages(ObjectProvider<CallHeaders> headers, Background background) {
        this.headers = headers;
        this.background = background;
    }

    @Bean
    static SecurityFilterChain security(HttpSecurity http) throws Exception {
        return http.authorizeHttpRequests(paths -> paths.requestMatchers("/me").authenticated().anyRequest().permitAll())
                .csrf(csrf -> csrf.ignoringRequestMatchers("/api", "/manage/**", "/actuator/**"))
                .httpBasic(Customizer.withDefaults())
                .build();
    }

    @Bean
    static UserDetailsService users() {
        return name -> User.withUsername(name).password("{noop}secret").build();
    }

    /** Boot maps a plain filter for REQUEST alone. */
    @Bean
    static Filter notesItsThread() {
        return (request, response, chain) -> {
            FILTERED_ON.set(Thread.currentThread());
            try {
                chain.doFilter(request, response);
            } finally {
                FILTERED_ON.remove();
            }
        };
    }

    @Bean
    static Classifier<HttpServletRequest> classifier(Controls controls) {
        return (request, call) -> controls.note(call);
    }

    @Bean
    static RouterFunction<ServerResponse> routes() {
        return RouterFunctions.route()
                .path("/shelves/{shelf}", shelf -> shelf.GET("/books/{title}", request -> ServerResponse.ok().body("ok")))
                .build();
    }

    /** As a gateway has one. */
    @Bean
    @Profile("gateway")
    static HandlerMapping unlisted() {
        return request -> null;
    }

    @GetMapping("/me")
    String me(Principal user) {
        return user.getName() + " " + (FILTERED_ON.get() == Thread.currentThread());
    }

    @GetMapping("/pool")
    String pool() throws InterruptedException {
        pool.acquire();
        try {
            Thread.sleep(100);
        } finally {
            pool.release();
        }
        return "ok";
    }

    @GetMapping("/later")
    CompletableFuture<String> later() {
        return background.work(finishes);
    }

    @GetMapping("/finish")
    void finish() {
        finishes.release();
    }

    @GetMapping("/events")
    SseEmitter events() {
        return new SseEmitter(0L);
    }

    @GetMapping("/download")
    StreamingResponseBody download() {
        return body -> {
            try {
                Thread.sleep(60_000);
            } catch (InterruptedException e) {
                throw new InterruptedIOException();
            }
        };
    }

    @GetMapping("/caller")
    String caller(HttpServletRequest request) {
        return RestClient.builder()
                .requestInitializer(outgoing -> headers.getObject().passOn(outgoing.getHeaders()::set))
                .build()
                .get()
                .uri("http://127.0.0.1:" + request.getLocalPort() + "/callee")
                .retrieve()
                .body(String.class);
    }
}
