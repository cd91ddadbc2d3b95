package dev.headgate.diagnosis;

import java.util.HashMap;
import java.util.Map;

/** How often each route comes, and how much of each place it takes, while all is well. */
final class Usual {
    private static final double MEMORY_SECONDS = 60;

    /** What has faded below this is forgotten, which bounds the memory by the routes of the last few minutes. */
    private static final double NEGLIGIBLE = 0.5;

    private final Map<String, Double> offered = new HashMap<>();
    private final Map<Recent.Key, Double> busy = new HashMap<>();
    private double seconds;

    void learn(Reading reading) {
        double kept = Math.exp(-reading.seconds() / MEMORY_SECONDS);
        seconds = kept * seconds + reading.seconds();
        fade(offered, kept, NEGLIGIBLE);
        fade(busy, kept, NEGLIGIBLE / MEMORY_SECONDS);
        reading.routes()
                .forEach(route ->
                        offered.merge(route.name(), (double) route.counts().offered(), Double::sum));
        reading.usages()
                .forEach(usage -> busy.merge(new Recent.Key(usage.route(), usage.place()), usage.busy(), Double::sum));
    }

    private static <K> void fade(Map<K, Double> sums, double kept, double least) {
        sums.replaceAll((key, sum) -> kept * sum);
        sums.values().removeIf(sum -> sum < least);
    }

    /** Requests a second; 0 if it is not known. */
    double rate(String route) {
        return seconds == 0 ? 0 : offered.getOrDefault(route, 0.0) / seconds;
    }

    /** Units held on average. */
    double units(Reading.Usage usage) {
        return seconds == 0 ? 0 : busy.getOrDefault(new Recent.Key(usage.route(), usage.place()), 0.0) / seconds;
    }
}
