package dev.headgate.estimate;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.Deque;
import dev.headgate.wire.Heartbeat;
import java.util.List;
/**
 * Holds requests until the overlap during their run is known, and builds that overlap.
 *
 * <p>A request is reported only when it ends, so the newest overlap always lacks those still running. Most end within
 * the lag that this stage waits. The rest are counted from the heartbeats.
 */
final class Settling {
    private static final int MAX_HEARTBEATS = 64;

    private final Overlap overlap;
    private final List<Sample> waiting = new ArrayList<>();
    private final Deque<Heartbeat> heartbeats = new ArrayDeque<>();
    private double settled = Double.NEGATIVE_INFINITY;
    private int peak;
    private int unseen;
    private int knownAtSettling;

    Settling(Overlap overlap) {
        this.overlap = overlap;
    }

    void add(Sample sample) {
        waiting.add(sample);
    }

    void add(Heartbeat heartbeat) {
        if (heartbeat.running() >= 0) {
            heartbeats.add(heartbeat);
        }
        if (heartbeats.size() > MAX_HEARTBEATS) {
            heartbeats.remove();
        }
    }

    /** The most that ran at once in the last stretch settled. */
    int peak() {
        return peak;
    }

    /**
     * Extends the overlap to {@code time}, and gives the requests that ended by then.
     *
     * @param watermark every request that ended by this later time has been added
     * @param seen is shown each request once, when the watermark passes it
     */
    List<Sample> settle(double time, double watermark, Consumer<Sample> seen) {
        waiting.sort(Sample.BY_END);
        int complete = 0;
        for (; complete < waiting.size() && waiting.get(complete).end <= watermark; complete++) {
            if (waiting.get(complete).route == null) {
                seen.accept(waiting.get(complete));
            }
        }
        if (time > settled) {
            extend(waiting.subList(0, complete), time, watermark);
            settled = time;
        }
        int due = 0;
        while (due < complete && waiting.get(due).end <= settled) {
            due++;
        }
        List<Sample> done = new ArrayList<>(waiting.subList(0, due));
        waiting.subList(0, due).clear();
        return done;
    }

    private void extend(List<Sample> known, double time, double watermark) {
        double[] starts = new double[known.size()];
        double[] ends = new double[known.size()];
        int count = 0;
        for (Sample sample : known) {
            if (sample.ran() && sample.end > settled) {
                starts[count] = sample.event.start();
                ends[count++] = sample.end;
            }
        }
        Arrays.sort(starts, 0, count);
        double from = Double.isFinite(settled) ? settled : count == 0 ? time : Math.min(time, starts[0]);
        int before = unseen;
        unseen = unseenAt(time, watermark, known);
        // Those unseen at the last settling that have ended since are among the known now.
        int resolved = 0;
        while (resolved < count && starts[resolved] <= from) {
            resolved++;
        }
        int atStart = Math.max(0, Math.min(unseen, before + knownAtSettling - resolved));
        int started = resolved;
        int ended = 0;
        peak = 0;
        for (double now = from; now <= time; ) {
            int hidden = atStart + (time > from ? (int) Math.round((unseen - atStart) * (now - from) / (time - from)) : 0);
            overlap.step(now, started - ended + hidden);
            peak = Math.max(peak, started - ended + hidden);
            knownAtSettling = started - ended;
            if (started < count && starts[started] <= ends[ended]) {
                now = starts[started++];
            } else {
                now = ended < count ? ends[ended++] : Double.POSITIVE_INFINITY;
            }
        }
    }

    

    /** How many run at {@code time} and beyond the watermark, from the heartbeats on either side of it. */
    private int unseenAt(double time, double watermark, List<Sample> known) {
        while (!heartbeats.isEmpty() && heartbeats.element().time() < settled) {
            heartbeats.remove();
        }
        double unseenCount = 0;
        for (Heartbeat beat : heartbeats) {
            if (beat.time() <= time + 1e-3 && beat.time() <= watermark) {
                long running = known.stream().filter(each -> each.ran() && each.event.start() <= beat.time() && each.end > beat.time()).count();
                unseenCount = (double) Math.max(0, beat.running() - running);
            }
        }
        return (int) unseenCount;
    }
}
