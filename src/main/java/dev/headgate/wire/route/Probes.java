package dev.headgate.wire.route;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The paths of the usual health probes, and of Actuator's view of an incident. A refused probe turns an overload into a restart loop. */
public final class Probes {
    public static final List<String> PATHS = List.of("/health", "/healthz", "/livez", "/readyz", "/ready");

    /** These, and all that lies below them. */
    public static final List<String> TREES =
            List.of("/actuator/health", "/actuator/prometheus", "/actuator/headgate", "/q/health");

    /** The first letters of all those, by which most routes are ruled out at once. */
    private static final String INITIALS = Stream.concat(PATHS.stream(), TREES.stream())
            .map(path -> path.substring(1, 2))
            .distinct()
            .collect(Collectors.joining());

    private Probes() {}

    /** A path that could lead out of a tree again is no probe. */
    public static boolean matches(String path) {
        if (!mayStartAt(path, 0)) {
            return false;
        }
        if (PATHS.contains(path)) {
            return true;
        }
        for (String tree : TREES) {
            if (path.startsWith(tree) && (path.length() == tree.length() || path.charAt(tree.length()) == '/')) {
                return !path.contains("..") && path.indexOf('%') < 0;
            }
        }
        return false;
    }

    /** For a route such as {@code GET /health}, with or without its method. */
    public static boolean matchesRoute(String route) {
        int start = route.startsWith("/") ? 0 : route.indexOf(' ') + 1;
        return mayStartAt(route, start) && matches(route.substring(start));
    }

    private static boolean mayStartAt(String text, int slash) {
        return slash + 1 < text.length() && INITIALS.indexOf(text.charAt(slash + 1)) >= 0;
    }
}
