package dev.headgate.gate;

import dev.headgate.admission.ResourceState;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** A gate's resources by name. Pools are named by the service, but dependencies may be by its users, so those are bounded. */
final class Resources {
    static final int MAX_DEPENDENCIES = 256;

    /** When there is no room, a dependency is forgotten that has not been called for so long. */
    private static final double IDLE_SECONDS = 60;

    private final Map<String, Resource> byName = new ConcurrentHashMap<>();
    private final List<Resource> executors = new CopyOnWriteArrayList<>();
    private final Admissions admissions;
    private final Waits waits;
    private int pools;
    private double sweptAt;
    private volatile boolean advised;

    Resources(Admissions admissions, Waits waits) {
        this.admissions = admissions;
        this.waits = waits;
    }

    synchronized Resource pool(String name, int size, Resource.Kind kind) {
        Resource pool = byName.computeIfAbsent(name, key -> create(name, kind));
        pools += pool.size() == 0 ? 1 : 0;
        pool.resize(size);
        return pool;
    }

    /** Executors are told apart by identity: two that have one name do not share their threads. */
    Resource executor(String name) {
        Resource executor = create(name, Resource.Kind.EXECUTOR);
        executors.add(executor);
        return executor;
    }

    Resource dependency(String name) {
        Resource known = byName.get(name);
        return known == null ? enter(name) : known;
    }

    private synchronized Resource enter(String name) {
        double now = admissions.now();
        if (full() && now - sweptAt > IDLE_SECONDS) {
            sweptAt = now;
            byName.values().removeIf(each -> each.size() == 0 && each.bulkhead().idleSince(now - IDLE_SECONDS));
        }
        return full()
                ? byName.getOrDefault(name, create(name, Resource.Kind.UNWATCHED))
                : byName.computeIfAbsent(name, key -> create(name, Resource.Kind.WATCHED));
    }

    private boolean full() {
        return byName.size() - pools >= MAX_DEPENDENCIES;
    }

    private Resource create(String name, Resource.Kind kind) {
        return new Resource(admissions, waits, name, kind);
    }

    /** The agent's limits by name, in place of all that it gave before. Executors have no backend to share. */
    void advise(Map<String, Integer> limits) {
        if (advised || !limits.isEmpty()) {
            advised = !limits.isEmpty();
            admissions.guard.change(rules -> byName.forEach((name, resource) -> {
                Integer limit = limits.get(name);
                resource.bulkheadIn(rules).advise(limit == null ? Double.NaN : limit);
            }));
        }
    }

    /** By name. */
    List<ResourceState> all() {
        return Stream.concat(byName.values().stream(), executors.stream())
                .map(resource -> resource.bulkhead().state())
                .sorted(Comparator.comparing(ResourceState::name))
                .toList();
    }
}
