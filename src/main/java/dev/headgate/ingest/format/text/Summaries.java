package dev.headgate.ingest.format.text;

import dev.headgate.ingest.format.AmbiguousException;
import dev.headgate.ingest.format.row.Vocabulary;
import java.util.List;
import java.util.regex.Pattern;

/** Tables of totals, which load tests and dashboards export. Read as requests, each row would count as one. */
final class Summaries {
    private static final Pattern CELLS = Pattern.compile("[\" ]*[,;\\t|][\" ]*|\"");
    private static final Pattern PERCENTILE = Pattern.compile("(?i)\\d{2,3}(?:\\.\\d{1,3})?%");
    private static final Pattern TOTAL = Pattern.compile(
            "(?i)(?:requests|reqs?|failures|errors|hits)/s(?:ec)?|rps|qps|tps"
                    + "|(?:total )?(?:request|failure|user) count|# ?samples|throughput|error ?%|std\\.? ?dev\\.?"
                    + "|(?:total )?(?:average|avg|mean|median)(?:[ _](?:response[ _]time|latency|duration)(?:[ _]ms)?)?"
                    + "|(?:(?:latency|duration)[ _])?p(?:50|75|90|95|99)(?:[ _](?:latency|duration))?(?:[ _]ms)?|\\d\\d% line");
    private static final int MAX_HEADER = 20_000;

    private Summaries() {}

    /** Throws if the line is the header of one, unless the operator has named a duration in it. */
    static void refuse(String line, Vocabulary vocabulary) {
        List<String> names = line.length() > MAX_HEADER ? List.of() : List.of(CELLS.split(line.strip(), -1));
        List<String> totals = names.stream().filter(TOTAL.asMatchPredicate()).toList();
        long percentiles = names.stream().filter(PERCENTILE.asMatchPredicate()).count();
        boolean named = names.stream()
                .anyMatch(name -> vocabulary.isMapped(name)
                        && vocabulary.field(name).role().duration());
        if (!totals.isEmpty() && totals.size() + percentiles >= 2 && !named) {
            throw new AmbiguousException("a table of totals (\"" + totals.get(0)
                    + "\"), and not of requests; export a row for each request: the server's access log, JMeter's .jtl,"
                    + " k6's --out json, or in Locust what a listener of events.request writes");
        }
    }
}
