package dev.headgate.gate.spring;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Classifier;
import dev.headgate.gate.Gate;
import dev.headgate.wire.route.OperationRoutes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/** What the properties say of routes, for MVC and WebFlux alike. */
final class Routing {
    private static final String HEALTH_GROUPS = "management.endpoint.health.group";

    private Routing() {}

    /** The trusted headers, and then the application's classifiers in their order. */
    static <R> Classifier<R> classifier(
            Gate gate,
            CallHeaders headers,
            BiFunction<R, String, List<String>> values,
            ObjectProvider<Classifier<R>> beans) {
        Classifier<R> own = beans.orderedStream()
                .reduce((first, next) -> (request, call) -> next.classify(request, first.classify(request, call)))
                .orElse((request, call) -> call);
        return headers.reader(gate, values, own);
    }

    /** Whoever is on call needs Actuator's health, metrics and our own endpoint most when the gate is busiest. */
    static Set<String> exempt(HeadgateProperties properties, Environment environment) {
        Set<String> routes = new HashSet<>(properties.exempt());
        // Under Jersey a route is the whole path, and has no template.
        String jersey = environment.getProperty("server.servlet.context-path", "") + "/"
                + environment.getProperty("spring.jersey.application-path", "").replace("*", "");
        for (String prefix : List.of("", jersey)) {
            for (String endpoint : List.of("health", "prometheus", "headgate")) {
                String path = String.join(
                                "/",
                                prefix,
                                environment.getProperty("management.endpoints.web.base-path", "/actuator"),
                                environment.getProperty("management.endpoints.web.path-mapping." + endpoint, endpoint))
                        .replaceAll("/+", "/")
                        .replaceFirst("(?<=.)/$", "");
                routes.addAll(List.of("GET " + path, "POST " + path));
                // MVC and WebFlux spell the template of health's groups differently.
                Stream.of("/**", "/{*path}", "/{view}", "/page", "/liveness", "/readiness")
                        .forEach(below -> routes.add("GET " + path + below));
            }
        }
        additionalPaths(environment).forEach(path -> routes.add("GET " + path));
        return routes;
    }

    /** Where groups of health checks are served besides, on the server's own port. */
    private static List<String> additionalPaths(Environment environment) {
        Binder binder = Binder.get(environment);
        return binder.bind(HEALTH_GROUPS, Bindable.mapOf(String.class, Object.class)).orElse(Map.of()).keySet().stream()
                .map(group -> environment.getProperty(HEALTH_GROUPS + "." + group + ".additional-path", ""))
                .filter(path -> path.startsWith("server:"))
                .map(path -> path.replaceFirst("^server:/?", "/"))
                .toList();
    }

    /** That of Spring for GraphQL, under its property's present name or its earlier one. */
    static String graphQlPath(Environment environment) {
        String path = environment.getProperty(
                "spring.graphql.http.path", environment.getProperty("spring.graphql.path", "/graphql"));
        return path.startsWith("/") ? path : "/" + path;
    }

    /** Those whose operations are routes of their own. */
    static List<String> graphQlPaths(HeadgateProperties properties, Environment environment) {
        return OperationRoutes.divisible(
                List.of(graphQlPath(environment)), properties.pins().keySet(), withObjective(properties));
    }

    /** Each without the name of a GraphQL operation. */
    static List<String> named(HeadgateProperties properties) {
        List<String> routes = new ArrayList<>(properties.exempt());
        routes.addAll(properties.pins().keySet());
        routes.addAll(withObjective(properties));
        routes.replaceAll(OperationRoutes::plain);
        return routes;
    }

    private static List<String> withObjective(HeadgateProperties properties) {
        return properties.objectives().stream()
                .map(entry -> entry.replaceFirst("=[^=]*$", "").strip())
                .toList();
    }
}
