package dev.headgate.ingest.format;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Durations;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The access logs that are known by sight, and those that an operator describes in the server's own notation. */
final class Layouts {
    private static final String COMMON = "$client [$time_local] \"$request\" $status $bytes";
    private static final String ENVOY = "[$start_time] \"$request\" $status $response_flags ";
    private static final String ENVOY_REST =
            "$received $bytes $duration_ms $service \"$forwarded\" \"$agent\" \"$id\" \"$authority\" \"$upstream\"";
    private static final String ELB =
            "$balancer $client $upstream $processing_time $processing_time $processing_time $status $target_code $received $bytes \"$request\"";

    private static final List<Layout> DISTINCT = List.of(
            layout(
                    "ingress-nginx",
                    true,
                    COMMON + " \"$referer\" \"$agent\" $length $request_time [$service] [$other] $upstream_addr $rest"),
            layout(
                    "Traefik",
                    false,
                    COMMON + " \"$referer\" \"$agent\" $count \"$router\" \"$upstream\" ${duration_ms}ms"),
            layout(
                    "HAProxy",
                    false,
                    "$client [$accept_date] $frontend $upstream $receiving_ms/$wait_ms/$connect/$answer/$duration_ms $status $bytes $in $out $termination_state $counts\"$request"),
            layout("Envoy", false, ENVOY + ENVOY_REST),
            layout("Envoy (Istio)", false, ENVOY + "$details $closing \"$failure\" " + ENVOY_REST),
            layout(
                    "AWS ALB",
                    true,
                    "$type $time " + ELB
                            + " \"$agent\" $cipher $protocol $group \"$trace\" \"$domain\" \"$certificate\" $rule $request_creation_time"),
            layout("AWS ALB", true, "$type $time " + ELB),
            layout("AWS ELB", false, "$time " + ELB));

    private static final Pattern DIRECTIVE = Pattern.compile("%[<>!,\\d]*(?:\\{([^}]*)})?([a-zA-Z])");
    private static final Pattern QUOTED_PIECE = Pattern.compile("'([^']*)'");

    private Layouts() {}

    private static Layout layout(String name, boolean stampIsEnd, String pattern) {
        return Layout.of(new Dialect(name, stampIsEnd, Double.NaN), pattern);
    }

    /** In the order in which to try them: a common log line is the start of several others. */
    static List<Layout> of(Hints hints) {
        Dialect server = switch (hints.format()) {
            case "nginx" -> new Dialect("nginx", true, 1);
            case "apache" -> new Dialect("Apache httpd", false, 1e-6);
            case "jetty" -> new Dialect("Jetty", false, 1e-6);
            case "tomcat" -> new Dialect("Tomcat", true, 1e-6);
            case "tomcat9" -> new Dialect("Tomcat 9", true, 1e-3);
            default -> new Dialect("common or combined", false, Double.NaN);
        };
        if (!hints.layout().isEmpty()) {
            return List.of(custom(
                    hints.layout().strip(),
                    hints.format().isEmpty() ? new Dialect("Apache httpd's notation", false, 1e-6) : server));
        }
        List<Layout> all = new ArrayList<>(DISTINCT);
        all.add(Layout.of(server, COMMON + " $tail"));
        all.add(Layout.of(server, COMMON));
        return all;
    }

    private static Layout custom(String text, Dialect percentDialect) {
        Layout layout = text.contains("$")
                ? layout("nginx's notation", true, nginxPattern(text))
                : Layout.compile(percentDialect, apachePattern(text), DIRECTIVE, Layouts::directive);
        if (layout.fields().stream().noneMatch(field -> field.role().stamp())) {
            throw new BadInputException("--log-format has no time in it, such as $time_local, $msec or %t");
        }
        return layout;
    }

    /** A whole directive has its pattern in quoted pieces, which nginx joins. */
    private static String nginxPattern(String text) {
        if (text.startsWith("log_format") || text.startsWith("'")) {
            String joined = QUOTED_PIECE
                    .matcher(text)
                    .results()
                    .map(piece -> piece.group(1))
                    .collect(Collectors.joining());
            return (joined.isEmpty() ? apachePattern(text.substring(Math.max(0, text.indexOf('"')))) : joined)
                    .replace("\\t", "\t");
        }
        return text.replace("\\t", "\t");
    }

    private static String apachePattern(String text) {
        boolean wrapped = text.startsWith("LogFormat")
                || (text.startsWith("\"") && Layout.closingQuote(text, 1) >= text.lastIndexOf('"'));
        int open = text.indexOf('"');
        String inner = wrapped && open < text.lastIndexOf('"') ? text.substring(open + 1, text.lastIndexOf('"')) : text;
        return inner.replace("\\\"", "\"")
                .replace("&quot;", "\"")
                .replace("\\t", "\t")
                .replace("%t", "[%t]");
    }

    private static Field directive(Matcher directive) {
        String option = Objects.requireNonNullElse(directive.group(1), "");
        String name = directive.group();
        return switch (directive.group(2)) {
            case "t" ->
                option.endsWith("_frac")
                        ? new Field(name, Role.FRACTION, option.endsWith("msec_frac") ? 1e-3 : 1e-6)
                        : new Field(
                                option.contains(" ") ? "time_local" : name,
                                option.startsWith("begin")
                                        ? Role.START
                                        : option.startsWith("end") ? Role.END : Role.STAMP,
                                Double.NaN);
            case "D" -> new Field(name, Role.DURATION, Double.NaN);
            case "T" ->
                new Field(
                        name, Role.DURATION, option.isEmpty() || option.equals("fracsec") ? 1 : Durations.unit(option));
            case "r" -> Vocabulary.builtIn("request");
            case "m" -> Vocabulary.builtIn("method");
            case "U" -> Vocabulary.builtIn("path");
            case "s" -> Vocabulary.builtIn("status");
            case "b", "B", "O" -> Vocabulary.builtIn("bytes");
            default -> Field.IGNORED;
        };
    }
}
