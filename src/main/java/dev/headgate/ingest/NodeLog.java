package dev.headgate.ingest;

import dev.headgate.wire.Failure;
import dev.headgate.wire.Outcome;
import dev.headgate.wire.RequestEvent;
import dev.headgate.wire.Worth;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** All the requests of one node, by index in order of arrival, at under 30 bytes each beside their uses. */
public final class NodeLog {
    private static final Outcome[] OUTCOMES = Outcome.values();
    private static final List<Worth> WORTHS = List.of(Worth.values());
    private static final List<Failure> FAILURES = List.of(Failure.values());
    private static final double LONE = 3600;

    /** Where the demands came from. */
    public enum Demands {
        MEASURED,
        /** From run times and their overlap. */
        RECOVERED,
        FROM_BYTES,
        /** From sizes, with no scale. */
        RELATIVE,
        UNKNOWN
    }

    /** So many requests from this index on; with none, the silence before it. */
    public record Cut(int first, int requests) {}

    private final String node;
    private final Names routeNames;
    private final Names tenantNames;

    /** An arrival is the origin, a whole number of seconds that a float holds exactly, and the rest. */
    private final Column seconds = new Column();

    private final Column fractions = new Column();
    private final Column kinds = new Column();
    private final Column waits = new Column();
    private final Column runs = new Column();
    private final Column demands = new Column();
    private final Column bytes = new Column();
    private final Column failures = new Column();
    private final Column worths = new Column();
    private final Column tenants = new Column();
    private final UseColumns uses = new UseColumns();
    private final DoubleSummaryStatistics runStatistics = new DoubleSummaryStatistics();
    private int[] order = {};
    private String service = "";
    private double origin;
    private int size;
    private final Endings endings = new Endings();

    /** From each index on, the seconds that were cut out before it. */
    private final NavigableMap<Integer, Double> shifts = new TreeMap<>();

    NodeLog(String node, Names routeNames, Names tenantNames) {
        this.node = node;
        this.routeNames = routeNames;
        this.tenantNames = tenantNames;
    }

    void add(RequestEvent event) {
        // The origin is the second request's, as a lone wild stamp at the start would cost all others their precision.
        if (size < 2) {
            double first = size == 0 ? 0 : stamp(0);
            origin = Math.floor(event.arrival());
            setStamp(0, first);
        }
        setStamp(size, event.arrival());
        kinds.set(
                size,
                routeNames.number(event.route()) * OUTCOMES.length
                        + Arrays.asList(OUTCOMES).indexOf(event.outcome()));
        waits.set(size, event.waited() == 0 ? Double.NaN : event.waited());
        runs.set(size, event.outcome().refused() ? Double.NaN : event.run());
        demands.set(size, event.outcome().refused() && event.demand() == 0 ? Double.NaN : event.demand());
        bytes.set(size, event.bytes() < 0 || event.outcome().refused() ? Double.NaN : (double) event.bytes());
        failures.set(size, event.failure() == Failure.UNSAID ? Double.NaN : FAILURES.indexOf(event.failure()));
        worths.set(size, event.worth() == Worth.NORMAL ? Double.NaN : WORTHS.indexOf(event.worth()));
        tenants.set(size, event.tenant().isEmpty() ? Double.NaN : tenantNames.number(event.tenant()));
        service = event.service().isEmpty() ? service : event.service();
        uses.add(size, event);
        size++;
    }

    private void setStamp(int row, double arrival) {
        // Through microseconds, so that the result does not depend on the origin.
        long micros = Math.round((arrival - origin) * 1e6);
        float whole = (float) Math.floorDiv(micros, 1_000_000);
        seconds.set(row, whole);
        fractions.set(row, (double) (micros - ((long) whole) * 1_000_000));
    }

    private double stamp(int row) {
        return origin + seconds.get(row) + fractions.get(row) / 1e6;
    }

    /** Sorts by arrival, and drops a stamp at either end that lies far from all the others. Gives those dropped. */
    List<Double> sort() {
        // Ties keep their order, which in a file that has the newest first is from the end.
        boolean newestFirst = IntStream.range(1, size)
                        .map(row -> (int) Math.signum(stamp(row) - stamp(row - 1)))
                        .sum()
                < 0;
        order = IntStream.range(0, size)
                .map(row -> newestFirst ? size - 1 - row : row)
                .toArray();
        mergeSort(new int[size / 2 + 1], 0, size);
        List<Double> dropped = new ArrayList<>();
        int from = 0;
        int to = size;
        while (to - from > 2) {
            double before = arrival(from + 1) - arrival(from);
            double after = arrival(to - 1) - arrival(to - 2);
            double middle = arrival(to - 1 - (to - from + 3) / 4) - arrival(from + (to - from + 3) / 4);
            if (Math.max(before, after) <= Math.max(LONE, 10 * middle)) {
                break;
            }
            dropped.add(arrival(before > after ? from++ : --to));
        }
        order = dropped.isEmpty() ? order : Arrays.copyOfRange(order, from, to);
        size = order.length;
        for (int i = 0; i < size; i++) {
            endings.add(outcome(i), failure(i));
            if (!Double.isNaN(run(i))) {
                runStatistics.accept(run(i));
            }
        }
        return dropped;
    }

    private void mergeSort(int[] spare, int from, int to) {
        int middle = (from + to) >>> 1;
        if (middle == from) {
            return;
        }
        mergeSort(spare, from, middle);
        mergeSort(spare, middle, to);
        // Logs are nearly in order, so most of each half is already in place.
        int start = middle;
        while (start > from && arrival(start - 1) > arrival(middle)) {
            start--;
        }
        System.arraycopy(order, start, spare, 0, middle - start);
        for (int left = 0, right = middle, out = start; left < middle - start; out++) {
            order[out] = right < to && arrival(right) < stamp(spare[left]) ? order[right++] : spare[left++];
        }
    }

    public String node() {
        return node;
    }

    /** The last that the node named, or empty. */
    public String service() {
        return service;
    }

    public int size() {
        return size;
    }

    /** Of all that were read, whatever has been left out since. */
    public Endings endings() {
        return endings;
    }

    /** Drops these, which are in order, and closes the holes in time. Once only. */
    public void leaveOut(List<Cut> cuts) {
        double[] holes = cuts.stream()
                .mapToDouble(cut -> cut.requests() == 0
                        ? arrival(cut.first()) - arrival(cut.first() - 1)
                        : arrival(Math.min(size - 1, cut.first() + cut.requests())) - arrival(cut.first()))
                .toArray();
        int dropped = 0;
        double shift = 0;
        for (int k = 0; k < cuts.size(); k++) {
            Cut cut = cuts.get(k);
            int end = cut.first() + cut.requests();
            int next = k + 1 < cuts.size() ? cuts.get(k + 1).first() : size;
            dropped += cut.requests();
            shift += holes[k];
            System.arraycopy(order, end, order, end - dropped, next - end);
            shifts.put(end - dropped, shift);
        }
        size -= dropped;
    }

    /** NaN if no request has a run. */
    public double meanRun() {
        return runStatistics.getCount() == 0 ? Double.NaN : runStatistics.getAverage();
    }

    public double arrival(int index) {
        Map.Entry<Integer, Double> shift = shifts.isEmpty() ? null : shifts.floorEntry(index);
        return recordedArrival(index) - (shift == null ? 0 : shift.getValue());
    }

    /** As the log has it, whatever has been left out before it. */
    public double recordedArrival(int index) {
        return stamp(order[index]);
    }

    public Failure failure(int index) {
        float failure = failures.get(order[index]);
        return Float.isNaN(failure) ? Failure.UNSAID : FAILURES.get((int) failure);
    }

    public String route(int index) {
        return routeNames.name(routeNumber(index));
    }

    public Worth worth(int index) {
        float worth = worths.get(order[index]);
        return Float.isNaN(worth) ? Worth.NORMAL : WORTHS.get((int) worth);
    }

    /** Empty if the request named none. */
    public String tenant(int index) {
        float tenant = tenants.get(order[index]);
        return Float.isNaN(tenant) ? "" : tenantNames.name((int) tenant);
    }

    /** NaN if unknown, which none is after {@link #fillDemands}. */
    public double demand(int index) {
        return demands.get(order[index]);
    }

    /** As it was read, until {@link #fillDemands}. */
    public RequestEvent event(int index) {
        return new RequestEvent(
                node,
                arrival(index),
                route(index),
                outcome(index),
                waited(index),
                run(index),
                demand(index),
                -1,
                List.of(),
                service,
                worth(index),
                tenant(index),
                uses.of(order[index]));
    }

    public boolean hasUses() {
        return !uses.isEmpty();
    }

    /** Whether this resource's units are threads. */
    public boolean isExecutor(String resource) {
        return uses.isExecutor(resource);
    }

    /** Gives every request a demand, on a server with room for {@code slots} at full speed, and frees what that took. */
    public Demands fillDemands(double slots, Optional<ByteCost> byteCost) {
        Demands source = new DemandRecovery(this, routeNames.size()).fill(slots, byteCost);
        Stream.of(waits, runs, bytes).forEach(Column::clear);
        return source;
    }

    int routeNumber(int index) {
        return (int) kinds.get(order[index]) / OUTCOMES.length;
    }

    public Outcome outcome(int index) {
        return OUTCOMES[(int) kinds.get(order[index]) % OUTCOMES.length];
    }

    public double waited(int index) {
        float waited = waits.get(order[index]);
        return Float.isNaN(waited) ? 0 : waited;
    }

    /** NaN if unknown, as all are after {@link #fillDemands}. */
    public double run(int index) {
        return runs.get(order[index]);
    }

    double bytes(int index) {
        return bytes.get(order[index]);
    }

    void setDemand(int index, double demand) {
        demands.set(order[index], demand);
    }
}
