package dev.headgate.gate.spring;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Classifier;
import dev.headgate.gate.Gate;
import dev.headgate.gate.adapter.FailOpen;
import dev.headgate.gate.servlet.GateFilter;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Collections;
import java.util.Optional;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.filter.ShallowEtagHeaderFilter;
import org.springframework.web.servlet.AsyncHandlerInterceptor;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.handler.MappedInterceptor;

/** Installs {@link GateFilter}, and with Spring MVC tells it the routes and the streams. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
class ServletConfiguration {
    @Bean
    FilterRegistrationBean<GateFilter> headgateFilter(
            Gate gate,
            HeadgateProperties properties,
            CallHeaders headers,
            Environment environment,
            ObjectProvider<Classifier<HttpServletRequest>> classifiers,
            ObjectProvider<MvcRoutes> mvc) {
        MvcRoutes routes = mvc.getIfAvailable();
        FilterRegistrationBean<GateFilter> filter = new FilterRegistrationBean<>(new GateFilter(
                gate,
                Routing.classifier(
                        gate, headers, (request, name) -> Collections.list(request.getHeaders(name)), classifiers),
                routes == null ? request -> Optional.empty() : routes));
        filter.setName("headgate");
        filter.setEnabled(Activation.isOn(environment));
        filter.setOrder(properties.filterOrder());
        filter.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ASYNC);
        filter.addInitParameter("status", Integer.toString(properties.status()));
        filter.addInitParameter("exempt", String.join("\n", Routing.exempt(properties, environment)));
        filter.addInitParameter("graphql", String.join("\n", Routing.graphQlPaths(properties, environment)));
        filter.addInitParameter("critical", String.join("\n", properties.critical()));
        filter.addInitParameter("sheddable", String.join("\n", properties.sheddable()));
        Optional.ofNullable(properties.workers()).ifPresent(n -> filter.addInitParameter("workers", n.toString()));
        Optional.ofNullable(properties.maxBlocked())
                .ifPresent(n -> filter.addInitParameter("maxBlocked", n.toString()));
        return filter;
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DispatcherServlet.class)
    static class Mvc {
        /** Spring MVC sets it for each response that it streams, and for no other, to keep that from being buffered. */
        private static final String STREAMING = ShallowEtagHeaderFilter.class.getName() + ".STREAMING";

        @Bean
        Templates headgateTemplates(ApplicationContext context, HeadgateProperties properties) {
            return new Templates(() -> MvcRoutes.handlers(context), Routing.named(properties));
        }

        @Bean
        MvcRoutes headgateRoutes(Templates templates) {
            return new MvcRoutes(templates);
        }

        @Bean
        MappedInterceptor headgateStreams() {
            FailOpen failOpen = new FailOpen(ServletConfiguration.class, "a Callable runs as background work");
            return new MappedInterceptor(null, new AsyncHandlerInterceptor() {
                @Override
                public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
                    GateFilter.permit(request)
                            .ifPresent(permit -> failOpen.run(() -> WebAsyncUtils.getAsyncManager(request)
                                    .registerCallableInterceptor(CallableScope.class, new CallableScope(permit))));
                    return true;
                }

                @Override
                public void afterConcurrentHandlingStarted(
                        HttpServletRequest request, HttpServletResponse response, Object handler) {
                    if (request.getAttribute(STREAMING) != null) {
                        GateFilter.streams(response);
                    }
                }
            });
        }
    }
}
