package dev.headgate.admission;

import dev.headgate.diagnosis.Place;

/**
 * Something that requests wait for: a pool of known size, a dependency, or whatever a route uses that the gate cannot
 * see. Each has one queue, and one search for a limit. It belongs to one {@link Rules}.
 */
public final class Bulkhead {
    /** What connection pools wait by default. */
    public static final double DEFAULT_TIMEOUT = 30;

    /** However many are stuck under a limit, one more is let in after so many objectives, or a recovery would go unseen. */
    private static final double LONGEST_SILENCE = 2;

    /** While a more important tier is about, a lesser one gets this share of a limit, so that the other seldom has to wait. */
    private static final double OUTRANKED_SHARE = 0.7;

    /**
     * Among equals, a route that costs so many times the cheapest gets this share of a resource's limit. A replica whose limit
     * happens to be high would otherwise spend on those what the others need for their cheap ones.
     */
    private static final double COSTLY = 2;

    private static final double COSTLY_SHARE = 0.2;

    /** The least important tier is forgotten after this share of an objective: the route must not go on yielding for it. */
    private static final double LOWEST_REMEMBERED = 0.5;

    /** For so long after a pool's first request, the JVM and the drivers are cold, and a backlog soon clears by itself. */
    private static final double WARM_UP_SECONDS = 15;

    final WaitQueue queue = new WaitQueue();
    final LimitSearch search = new LimitSearch(this);
    final Reserve reserve = new Reserve();
    private final Overflow overflow = new Overflow();

    /** Of a route's requests in flight, those that are at a resource or wait for the CPU. */
    int paused;

    /** The least important tier that a route's bulkhead has lately let in, and when. That is what it can yield. */
    Tier lowestTier = Tier.NORMAL;

    private double lowestAt = Double.NEGATIVE_INFINITY;
    private Tier highestTier = Tier.NORMAL;
    private double highestAt = Double.NEGATIVE_INFINITY;
    private double cheapest;
    private double cheapestAt = Double.NEGATIVE_INFINITY;

    /** Whether {@link Queues} looks after it at each tick. */
    boolean active;

    /**
     * Whether a unit is held for all that a request does. Routes wait for different things behind it, so it has no search of its
     * own, and the time counts towards each route's.
     */
    boolean runsRequests;

    long refusals;
    double advice = Double.NaN;
    private final String name;

    /** A route's is {@code UNSEEN}. An executor's claims are tasks: they cannot be refused, and their request need not wait for them. */
    private final Place.Kind kind;

    private int size;
    private double timeout = DEFAULT_TIMEOUT;
    private int inUse;
    private long grants;
    private double grantedAt;
    private double warmAt = Double.POSITIVE_INFINITY;
    private double releasedAt = Double.NEGATIVE_INFINITY;

    /** {@code size} is 0 for a dependency. */
    public Bulkhead(String name, int size) {
        this(name, size, Place.Kind.POOL);
    }

    private Bulkhead(String name, int size, Place.Kind kind) {
        this.name = name;
        this.size = size;
        this.kind = kind;
    }

    public static Bulkhead ofExecutor(String name, int threads) {
        return new Bulkhead(name, threads, Place.Kind.EXECUTOR);
    }

    /** Another server's workers, each of which runs a whole request. */
    public static Bulkhead ofWorkers(String name, int count) {
        Bulkhead workers = new Bulkhead(name, count);
        workers.runsRequests = true;
        return workers;
    }

    static Bulkhead ofRoute(String name) {
        return new Bulkhead(name, 0, Place.Kind.UNSEEN);
    }

    static Bulkhead of(Place place) {
        return new Bulkhead(place.name(), 0, place.kind());
    }

    Place place() {
        return isRoute()
                ? Place.UNSEEN
                : new Place(kind == Place.Kind.POOL && size == 0 ? Place.Kind.DEPENDENCY : kind, name, size);
    }

    /** Any thread may ask, and may get figures that are a moment old. */
    public ResourceState state() {
        int inPool = overflow.waiting();
        return new ResourceState(
                name,
                size,
                limit(),
                Math.max(0, inUse - inPool),
                waiting() + inPool,
                grants,
                overflow.waited,
                refusals);
    }

    /** It takes effect at the next tick. {@code timeout} is for how long the pool itself lets a caller wait. */
    public void configure(int size, double timeout) {
        this.size = size;
        this.timeout = timeout;
    }

    /** An agent's limit, from all replicas' samples; NaN for none. It can only lower a limit that the gate's own search has proven. */
    public void advise(double limit) {
        advice = limit;
    }

    public String name() {
        return name;
    }

    /** 0 if it is not known. */
    public int size() {
        return size;
    }

    /** What the search allows at present; infinite if that is no less than the size. */
    public double limit() {
        return size > 0 && search.limit() >= size ? Double.POSITIVE_INFINITY : Math.floor(search.limit());
    }

    public int inUse() {
        return inUse;
    }

    public int waiting() {
        return queue.size();
    }

    public long grants() {
        return grants;
    }

    public long refusals() {
        return refusals;
    }

    public boolean idleSince(double time) {
        return inUse == 0 && grantedAt < time;
    }

    double timeout() {
        return timeout;
    }

    boolean isRoute() {
        return kind == Place.Kind.UNSEEN;
    }

    boolean isExecutor() {
        return kind == Place.Kind.EXECUTOR;
    }

    /** Those that are at work behind the gate. */
    int inFlight() {
        return inUse - paused;
    }

    boolean full() {
        return size > 0 && inUse >= size;
    }

    /** Whether its waiters wait for something real, and not just for a probe. */
    boolean congested() {
        return size > 0 || search.proven();
    }

    boolean cold(double now) {
        return size > 0 && now < warmAt;
    }

    /** Whether this is a cold pool that is getting through its backlog, so that the waiter had better stay. */
    boolean warming(Claim waiter, double now) {
        return cold(now) && releasedAt > waiter.asked && !Workers.hangs(waiter.share());
    }

    boolean hasRoom(double now) {
        return !full() && (inUse + 1 <= search.limit() || silent(now));
    }

    boolean hasRoom(Claim claim, double now) {
        return hasRoom(now) && (inUse < shareFor(claim, now) * search.limit() || silent(now));
    }

    private double shareFor(Claim claim, double now) {
        int order = now - highestAt < search.objective() ? claim.ticket().tier.compareTo(highestTier) : 0;
        boolean costly = search.proven() && now - cheapestAt < search.objective() && claim.cost() > COSTLY * cheapest;
        return order > 0 ? OUTRANKED_SHARE : costly && order == 0 && lowestTier == highestTier ? COSTLY_SHARE : 1;
    }

    private boolean silent(double now) {
        return now - grantedAt > LONGEST_SILENCE * search.objective();
    }

    /** Whether the claim could have a unit now. A request that holds one already is not kept from its next by the limit. */
    boolean admits(Claim claim, double now) {
        return (claim.depth > 1 ? !full() : hasRoom(claim, now))
                && !(claim instanceof Ticket ticket && ticket.awaitsStall && Workers.stalled(ticket.share(), now))
                && (size == 0 || reserve.admits(claim, size, size - inUse, now));
    }

    void granted(Claim claim, double now) {
        inUse++;
        grants++;
        overflow.granted(claim, this, now);
        grantedAt = now;
        warmAt = claim.share().route.background() ? warmAt : Math.min(warmAt, now + WARM_UP_SECONDS);
        if (!isRoute()
                && search.proven()
                && (claim.cost() < COSTLY * cheapest || now - cheapestAt > search.objective())) {
            cheapest = claim.cost();
            cheapestAt = now;
        }
        Tier tier = claim.ticket().tier;
        if (tier.compareTo(lowestTier) >= 0 || now - lowestAt > LOWEST_REMEMBERED * search.objective()) {
            lowestTier = tier;
            lowestAt = now;
        }
        if (tier.compareTo(highestTier) <= 0 || now - highestAt > search.objective()) {
            highestTier = tier;
            highestAt = now;
        }
    }

    void released(Claim claim, double now) {
        releasedAt = now;
        inUse--;
        overflow.released(claim, this, now);
    }
}
