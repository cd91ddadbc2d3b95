package dev.headgate.wire;

import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Turns a request's method and path into a route, so that ids do not multiply routes and no query string gets in. */
public final class RouteTemplate {
    /** Stands for one path segment, or a part of one. */
    public static final String ID = "{id}";

    /** Stands for the rest of a path. */
    public static final String REST = "**";

    private static final int MAX_SEGMENTS = 12;
    private static final int MAX_SEGMENT = 36;
    private static final Set<String> METHODS =
            Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE");

    private final List<String[]> patterns;

    /** The operator's patterns, such as {@code /users/{name}/orders} or {@code /static/**}, are tried first, in order. */
    public RouteTemplate(List<String> patterns) {
        for (String pattern : patterns) {
            if (!pattern.startsWith("/") || pattern.length() > Ranges.MAX_NAME - 16) {
                throw new BadInputException("the route pattern " + BadInputException.quote(pattern)
                        + " must be a short path that starts with /");
            }
        }
        this.patterns = patterns.stream().map(pattern -> pattern.split("/", -1)).toList();
    }

    /** {@code method} may be empty, and {@code target} a whole URL. */
    public String route(String method, String target) {
        String[] segments = pathOf(target).split("/", MAX_SEGMENTS + 2);
        StringBuilder route =
                new StringBuilder(method.isEmpty() ? "" : METHODS.contains(method) ? method + " " : "OTHER ");
        for (String[] pattern : patterns) {
            if (matches(pattern, segments)) {
                return route.append(String.join("/", pattern)).toString();
            }
        }
        for (int i = 1; i < segments.length; i++) {
            route.append('/').append(i > MAX_SEGMENTS ? REST : template(segments[i]));
        }
        return route.toString();
    }

    private static String pathOf(String target) {
        int end = 0;
        while (end < target.length() && "?#; ".indexOf(target.charAt(end)) < 0) {
            end++;
        }
        int scheme = target.startsWith("/") ? -1 : target.indexOf("://");
        int start = target.indexOf('/', scheme < 0 ? 0 : scheme + 3);
        return start < 0 || start >= end ? "/" : target.substring(start, end);
    }

    private static boolean matches(String[] pattern, String[] segments) {
        for (int i = 0; i < pattern.length; i++) {
            if (pattern[i].equals(REST)) {
                return true;
            }
            if (i == segments.length
                    || !(pattern[i].startsWith("{") || pattern[i].equals("*") || pattern[i].equals(segments[i]))) {
                return false;
            }
        }
        return pattern.length == segments.length;
    }

    /** Numbers, UUIDs, addresses and user names go whole; a hash or a long number goes from within a file name. */
    private static String template(String segment) {
        int digits = 0;
        int hexLetters = 0;
        int others = 0;
        for (int i = 0; i < segment.length(); i++) {
            char c = segment.charAt(i);
            if (c >= '0' && c <= '9') {
                digits++;
            } else if (Character.digit(c, 16) >= 0) {
                hexLetters++;
            } else if (c == '@' || c == '~' || c == '=' || c < ' ') {
                return ID;
            } else if (c != '-' && c != '.' && c != ':') {
                others++;
            }
        }
        if (segment.length() > MAX_SEGMENT
                || segment.contains("%40")
                || segment.toUpperCase(Locale.ROOT).contains("%3F")
                || (digits > 0 && others == 0 && (hexLetters == 0 || segment.length() >= 8))) {
            return ID;
        }
        return digits < 2 ? segment : templateWords(segment);
    }

    private static String templateWords(String segment) {
        StringBuilder result = new StringBuilder();
        int start = 0;
        int digits = 0;
        for (int i = 0; i <= segment.length(); i++) {
            char c = i == segment.length() ? '.' : segment.charAt(i);
            if (c == '.' || c == '-' || c == '_') {
                boolean id = digits >= 3 || (digits == 2 && i - start >= 8);
                result.append(id ? ID : segment.substring(start, i)).append(c);
                start = i + 1;
                digits = 0;
            } else if (c >= '0' && c <= '9') {
                digits++;
            }
        }
        return result.length() > MAX_SEGMENT + 1 ? ID : result.substring(0, result.length() - 1);
    }
}
