package dev.headgate.page;

import static dev.headgate.page.Html.tag;

import dev.headgate.wire.Diagnosis;
import dev.headgate.wire.Durations;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One gate's status as a page. It is one document with no script, so it passes any path, proxy and content policy. */
public final class GatePage {
    private static final int REFRESH_SECONDS = 5;

    /** Columns in the table of routes, which go to the busiest. */
    private static final int RESOURCES_SHOWN = 6;

    private static final double NOTICEABLE = 0.01;
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("d MMM HH:mm:ss z", Locale.ENGLISH);
    private static final String STYLES = Assets.read("/dev/headgate/page.css");

    private final Fields status;
    private final Fields diagnosis;
    private final Fields decision;

    private GatePage(Fields status) {
        this.status = status;
        diagnosis = status.object("diagnosis");
        decision = status.object("decision");
    }

    /** Of what {@code Gate.status} gives. */
    public static String of(Map<String, Object> status) {
        GatePage page = new GatePage(new Fields(status));
        return """
                <!doctype html>
                <html lang="en"><head><meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <meta http-equiv="refresh" content="%d"><link rel="icon" href="data:,">
                <title>Headgate</title><style>%s</style></head>%s</html>
                """.formatted(REFRESH_SECONDS, STYLES, page.body());
    }

    private Html body() {
        String reason = status.text("reason");
        int outlook = reason.indexOf(Diagnosis.OUTLOOK);
        return tag(
                "body",
                tag("header", tag("h1", "Headgate"), tag("span id=\"mode\" class=\"faint\"", mode())),
                tag(
                        "main class=\"grid\"",
                        tag("section class=\"wide\"", verdict(), tag("p id=\"reason\"", diagnosis.text("summary"))),
                        section("Routes, and what each holds", routes()),
                        status.list("resources").isEmpty() ? Html.NONE : section("Pools and dependencies", resources()),
                        section("Incidents", incidents()),
                        status.list("pins").isEmpty() ? Html.NONE : section("Pinned at run time", pins()),
                        section(
                                "Traffic",
                                Html.of(
                                        traffic(),
                                        tag("p class=\"faint\"", outlook < 0 ? "" : reason.substring(outlook))))));
    }

    private static Html section(String title, Html content) {
        return tag("section class=\"wide\"", tag("h2", title), content);
    }

    private String mode() {
        double objective = decision.object("lanes").number("objective");
        String mode = status.flag("switchedOff")
                ? "Switched off"
                : switch (status.text("mode")) {
                    case "ENFORCING" -> "Enforcing";
                    case "OBSERVING" -> "Observing only";
                    default -> "No decision";
                };
        return mode + (objective > 0 ? ", objective " + Durations.format(objective) : "") + ", at "
                + time((double) Instant.now().getEpochSecond());
    }

    private Html verdict() {
        if (!diagnosis.has("cause")) {
            return tag(
                    "h2 id=\"verdict\" class=\"verdict good\"",
                    diagnosis.has("incident") ? "Recovered" : "All is well");
        }
        Fields cause = diagnosis.object("cause");
        String route = cause.text("route").isEmpty() ? "background work" : cause.text("route");
        String where =
                cause.text("resource").equals(Diagnosis.NOWHERE) ? route : route + " at " + cause.text("resource");
        return status.list("incidents").stream()
                .filter(incident -> !incident.flag("over"))
                .findFirst()
                .map(incident -> tag(
                        "h2 id=\"verdict\" class=\"verdict bad\"",
                        "Trouble: " + where + ", since " + time(incident.number("began"))))
                .orElse(tag("h2 id=\"verdict\" class=\"verdict warn\"", "A few requests missed: " + where));
    }

    private Html routes() {
        List<String> columns = status.list("resources").stream()
                .sorted(Comparator.comparing((Fields each) -> !each.text("name")
                                .equals(diagnosis.object("cause").text("resource")))
                        .thenComparingDouble(each -> -each.number("uses")))
                .map(each -> each.text("name"))
                .distinct()
                .limit(RESOURCES_SHOWN)
                .toList();
        List<String> header = new ArrayList<>(List.of("route", "missed", "refused"));
        header.addAll(columns);
        header.addAll(List.of("in flight", "requests/s", "latency", "usual"));
        List<List<Object>> rows = new ArrayList<>();
        for (Fields route : status.list("routes")) {
            List<Object> row = new ArrayList<>(List.of(
                    route.text("route"), share(route.number("missedShare")), share(route.number("refusedShare"))));
            columns.forEach(resource -> row.add(use(route, resource)));
            row.addAll(List.of(
                    route.text("running"),
                    figure(route.number("rate"), 1),
                    duration(route.number("presentRun")),
                    duration(route.number("usualRun"))));
            rows.add(row);
        }
        return rows.isEmpty() ? tag("p", "None yet.") : Html.table("routes", header, rows);
    }

    private Html use(Fields route, String resource) {
        Fields cause = diagnosis.object("cause");
        boolean blamed = cause.text("route").equals(route.text("route"))
                && cause.text("resource").equals(resource);
        return route.list("uses").stream()
                .filter(use -> use.text("resource").equals(resource))
                .findFirst()
                .map(use -> tag(
                        blamed ? "span class=\"bad\"" : "span",
                        use.text("holds"),
                        use.number("holds") > 0 ? " for " + duration(use.number("longestHold")) : "",
                        use.number("waiting") > 0 ? ", " + use.text("waiting") + " wait" : ""))
                .orElse(Html.NONE);
    }

    private Html resources() {
        return Html.table(
                "resources",
                List.of(
                        "resource",
                        "in use",
                        "waiting",
                        "wait",
                        "limit",
                        "needs",
                        "load",
                        variability("A"),
                        variability("S"),
                        variability("AS"),
                        "regime"),
                status.list("resources").stream()
                        .map(each -> List.of(
                                each.text("name"),
                                each.text("inUse") + (each.has("size") ? " of " + each.text("size") : ""),
                                each.text("waiting"),
                                duration(each.number("measuredWait")),
                                figure(each.number("limit"), 0),
                                figure(each.number("sizeNeeded"), 0),
                                figure(each.number("load"), 2),
                                figure(each.number("ca2"), 2),
                                figure(each.number("cs2"), 2),
                                figure(each.number("cas2"), 2),
                                each.has("regime") ? each.text("regime") : "-"))
                        .toList());
    }

    private Html traffic() {
        Fields all = decision.object("estimates");
        return Html.table(
                "traffic",
                List.of("requests/s", variability("A"), variability("S"), variability("AS"), "regime"),
                List.of(List.of(
                        figure(all.number("arrivalRate"), 1),
                        figure(all.number("ca2"), 2),
                        figure(all.number("cs2"), 2),
                        figure(all.number("cas2"), 2),
                        all.has("regime") ? all.text("regime") : "-")));
    }

    private static Html variability(String of) {
        return Html.of("C", tag("sub", of), "²");
    }

    private Html incidents() {
        List<Html> incidents = status.list("incidents").stream()
                .map(each -> tag(
                        "p",
                        tag(
                                "b",
                                time(each.number("began")),
                                each.flag("over") ? ", for " : ", so far for ",
                                Durations.format(each.number("seconds"))),
                        ". %s refused, %s served, %s late. %s %s"
                                .formatted(
                                        each.text("refused"),
                                        each.text("served"),
                                        each.text("late"),
                                        each.object("cause").text("text"),
                                        each.text("action"))))
                .toList();
        return tag("div id=\"incidents\"", incidents.isEmpty() ? tag("p", "None since the start.") : incidents);
    }

    private Html pins() {
        return Html.table(
                "pins",
                List.of("route", "pin", "objective"),
                status.list("pins").stream()
                        .map(each -> List.of(each.text("route"), each.text("pin"), duration(each.number("objective"))))
                        .toList());
    }

    private static Html share(double share) {
        return Double.isNaN(share)
                ? Html.of("-")
                : tag(share < NOTICEABLE ? "span" : "span class=\"bad\"", figure(100 * share, 0), "%");
    }

    private static String figure(double value, int decimals) {
        return Double.isNaN(value) ? "-" : String.format(Locale.ROOT, "%." + decimals + "f", value);
    }

    private static String duration(double seconds) {
        return Durations.format(seconds > 0 ? seconds : Double.NaN);
    }

    private static String time(double epochSeconds) {
        return TIME.format(Instant.ofEpochSecond((long) epochSeconds).atZone(ZoneId.systemDefault()));
    }
}
