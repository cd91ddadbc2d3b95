package dev.headgate.actuate;

import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Decision;
import dev.headgate.wire.Limits;
import java.io.IOException;
import java.net.MalformedURLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.management.Attribute;
import javax.management.AttributeNotFoundException;
import javax.management.JMException;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;
import org.jspecify.annotations.Nullable;

/** Resizes the request thread pools of an unmodified Tomcat or Jetty. */
public final class JmxPools implements Actuator {
    private static final String MAX = "maxThreads";

    /** A kind of pool: where its MBeans are, and its name for the least number of threads. */
    private enum Kind {
        TOMCAT_CONNECTOR("*:type=ThreadPool,name=*", "minSpareThreads"),
        TOMCAT_EXECUTOR("*:type=Executor,name=*", "minSpareThreads"),
        JETTY("org.eclipse.jetty.util.thread:type=queuedthreadpool,*", "minThreads");

        final String query;
        final String min;

        Kind(String query, String min) {
            this.query = query;
            this.min = min;
        }
    }

    private record Size(int min, int max) {}

    private final JMXServiceURL url;
    private final Map<String, Object> environment;
    private final Map<ObjectName, Size> originals = new HashMap<>();
    private @Nullable JMXConnector connector;

    /** {@code address} is {@code HOST:PORT} or a JMX service URL; {@code credentials} is empty, or a user and a password. */
    public JmxPools(String address, List<String> credentials) {
        try {
            url = new JMXServiceURL(
                    address.startsWith("service:") ? address : "service:jmx:rmi:///jndi/rmi://" + address + "/jmxrmi");
        } catch (MalformedURLException e) {
            throw new BadInputException("--jmx must be HOST:PORT or a service:jmx: URL");
        }
        environment =
                credentials.isEmpty() ? Map.of() : Map.of(JMXConnector.CREDENTIALS, credentials.toArray(String[]::new));
    }

    @Override
    public String name() {
        return "thread pools over JMX";
    }

    @Override
    @SuppressWarnings("BanJNDI") // JMX is found through JNDI, and the address is the operator's own.
    public void apply(Map<String, Decision> decisions) throws IOException {
        if (decisions.isEmpty() && originals.isEmpty()) {
            return;
        }
        Optional<Limits> limits = decisions.values().stream()
                .filter(only -> decisions.size() == 1)
                .map(Decision::limits)
                .findFirst();
        JMXConnector open = connector == null ? JMXConnectorFactory.connect(url, environment) : connector;
        connector = null;
        try {
            resizeAll(open.getMBeanServerConnection(), limits);
            connector = limits.isPresent() ? open : null;
        } catch (JMException e) {
            throw new IOException(e.toString(), e);
        } finally {
            if (connector == null) {
                open.close();
            }
        }
        if (decisions.size() > 1) {
            throw new IOException("there are several nodes; choose one with --node");
        }
    }

    private void resizeAll(MBeanServerConnection server, Optional<Limits> limits) throws IOException, JMException {
        boolean found = false;
        for (Kind kind : Kind.values()) {
            for (ObjectName pool : server.queryNames(new ObjectName(kind.query), null)) {
                // A connector that shares an executor reads -1 and ignores writes.
                if (read(server, pool, MAX) > 0) {
                    found = true;
                    resize(server, pool, kind, limits);
                }
            }
        }
        if (limits.isEmpty()) {
            originals.clear();
        } else if (!found) {
            throw new IOException("the JVM shows no Tomcat or Jetty thread pool; is the server's JMX support on?");
        }
    }

    private void resize(MBeanServerConnection server, ObjectName pool, Kind kind, Optional<Limits> limits)
            throws IOException, JMException {
        Size now = new Size(read(server, pool, kind.min), read(server, pool, MAX));
        Size original = originals.computeIfAbsent(pool, key -> now);
        Size target = original;
        if (limits.isPresent()) {
            // Jetty keeps some of the pool's threads for itself, and throws unless there are more than those.
            int leased = kind == Kind.JETTY ? leased(server, pool) : 0;
            int max = leased
                    + limits.get()
                            .pools()
                            .getOrDefault(Limits.DEFAULT_POOL, limits.get().concurrency());
            target = new Size(Math.min(original.min(), max), max);
        }
        // The least may never exceed the most. Tomcat would throw after storing the value, which then reads as applied.
        for (String attribute : target.max() < now.max() ? List.of(kind.min, MAX) : List.of(MAX, kind.min)) {
            int value = attribute.equals(MAX) ? target.max() : target.min();
            if (!target.equals(now)) {
                server.setAttribute(pool, new Attribute(attribute, value));
                if (read(server, pool, attribute) != value) {
                    throw new IOException(attribute + " of " + pool + " does not read back as " + value);
                }
            }
        }
    }

    /** Newer versions leave reserved threads out of {@code leasedThreads}, but still count them against the maximum. */
    private static int leased(MBeanServerConnection server, ObjectName pool) throws IOException, JMException {
        try {
            return read(server, pool, "maxLeasedThreads");
        } catch (AttributeNotFoundException older) {
            return read(server, pool, "leasedThreads");
        }
    }

    private static int read(MBeanServerConnection server, ObjectName pool, String attribute)
            throws IOException, JMException {
        return ((Number) server.getAttribute(pool, attribute)).intValue();
    }
}
