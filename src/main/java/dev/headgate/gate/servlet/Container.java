package dev.headgate.gate.servlet;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletRequestListener;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What the Servlet API does not tell, asked of Tomcat, Jetty and Undertow through their public methods. It is reflection because
 * a web application need not see its container's classes, and because their packages differ between versions.
 */
final class Container {
    private static final String TOMCAT_RESOURCES = "org.apache.catalina.resources";
    private static final String UNDERTOW_REQUEST = "io.undertow.servlet.handlers.ServletRequestContext";

    private final ServletContext context;

    Container(ServletContext context) {
        this.context = context;
    }

    /** Whether the filter of this name sees an ASYNC dispatch of every request that it sees at first. */
    boolean mapsForAsync(String filter) throws ReflectiveOperationException {
        Object tomcat = tomcatContext();
        for (Object mapping : all(
                tomcat != null
                        ? get(tomcat, "findFilterMaps")
                        : get(jettyContext(), "getServletHandler", "getFilterMappings"))) {
            if (filter.equals(get(mapping, "getFilterName"))
                    && all(get(mapping, tomcat != null ? "getDispatcherNames" : "getDispatcherTypes")).stream()
                            .noneMatch(type -> type.toString().equals(DispatcherType.ASYNC.name()))) {
                return false;
            }
        }
        return true;
    }

    /** The classes that are called for each request before its filters, and have returned by then. */
    List<String> requestListeners() throws ReflectiveOperationException {
        Object tomcat = tomcatContext();
        List<String> names = new ArrayList<>();
        for (Object listener : all(
                tomcat != null
                        ? get(tomcat, "getApplicationEventListeners")
                        : get(jettyContext(), "getEventListeners"))) {
            if (listener instanceof ServletRequestListener) {
                names.add(listener.getClass().getName());
            }
        }
        if (tomcat == null) {
            names.addAll(jettyCustomizers());
        }
        return names;
    }

    /** Jetty's own only rewrite the request. */
    private List<String> jettyCustomizers() throws ReflectiveOperationException {
        List<String> names = new ArrayList<>();
        for (Object connector : all(get(jettyContext(), "getServer", "getConnectors"))) {
            for (Object factory : all(get(connector, "getConnectionFactories"))) {
                if (has(factory, "getHttpConfiguration")) {
                    all(get(factory, "getHttpConfiguration", "getCustomizers")).stream()
                            .map(customizer -> customizer.getClass().getName())
                            .filter(name -> !name.startsWith("org.eclipse.jetty."))
                            .forEach(names::add);
                }
            }
        }
        return names;
    }

    /** The threads that serve requests, and how many requests wait for one. A count of 0 says that they are virtual. */
    record Workers(int count, IntSupplier queued) {}

    /** Call it from a request. */
    Optional<Workers> workers() {
        try {
            if (has(Thread.currentThread(), "isVirtual") && (Boolean) get(Thread.currentThread(), "isVirtual")) {
                return Optional.of(new Workers(0, () -> 0));
            }
            if (context.getClass().getName().startsWith("io.undertow.")) {
                return Optional.of(undertowWorkers());
            }
            Object tomcat = tomcatContext();
            return tomcat == null ? Optional.of(jettyWorkers()) : tomcatWorkers(tomcat);
        } catch (ReflectiveOperationException | RuntimeException | LinkageError unknown) {
            return Optional.empty();
        }
    }

    /** Those of its largest connector. */
    private static Optional<Workers> tomcatWorkers(Object tomcat) throws ReflectiveOperationException {
        List<Workers> pools = new ArrayList<>();
        for (Object connector : all(get(tomcat, "getParent", "getParent", "getService", "findConnectors"))) {
            Object pool = get(connector, "getProtocolHandler", "getExecutor");
            pools.add(
                    has(pool, "getMaxThreads")
                            ? new Workers((Integer) get(pool, "getMaxThreads"), gauge(pool, "getQueueSize"))
                            : ofExecutor(pool));
        }
        return pools.stream().filter(pool -> pool.count() > 0).max(Comparator.comparingInt(Workers::count));
    }

    /** They are XNIO's, unless the deployment has an executor of its own. */
    private Workers undertowWorkers() throws ReflectiveOperationException {
        Object deployment = get(context, "getDeployment");
        Object own = deployment.getClass().getMethod("getExecutor").invoke(deployment);
        if (own != null) {
            return ofExecutor(own);
        }
        Object request = Class.forName(
                        UNDERTOW_REQUEST, true, context.getClass().getClassLoader())
                .getMethod("requireCurrent")
                .invoke(null);
        Object pool = get(request, "getExchange", "getConnection", "getWorker", "getMXBean");
        return new Workers((Integer) get(pool, "getMaxWorkerPoolSize"), gauge(pool, "getWorkerQueueSize"));
    }

    /** Its acceptors and selectors come out of the same pool. */
    private Workers jettyWorkers() throws ReflectiveOperationException {
        Object pool = get(jettyContext(), "getServer", "getThreadPool");
        int leased = has(pool, "getLeasedThreads") ? (Integer) get(pool, "getLeasedThreads") : 0;
        return new Workers(Math.max(1, (Integer) get(pool, "getMaxThreads") - leased), gauge(pool, "getQueueSize"));
    }

    /** Tomcat's own has the methods of the JDK's, but not its class. */
    private static Workers ofExecutor(Object pool) throws ReflectiveOperationException {
        return new Workers((Integer) get(pool, "getMaximumPoolSize"), all(get(pool, "getQueue"))::size);
    }

    /** It reads 0 if there is no such getter. */
    private static IntSupplier gauge(Object pool, String getter) {
        Method method = accessible(pool, getter);
        return () -> {
            try {
                return method == null ? 0 : (Integer) method.invoke(pool);
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException(e);
            }
        };
    }

    private @Nullable Object tomcatContext() throws ReflectiveOperationException {
        Object resources = context.getAttribute(TOMCAT_RESOURCES);
        return resources == null ? null : get(resources, "getContext");
    }

    private Object jettyContext() throws ReflectiveOperationException {
        return get(context, "getContextHandler");
    }

    private static boolean has(Object target, String getter) {
        return declaration(target.getClass(), getter) != null;
    }

    private static Object get(Object start, String... getters) throws ReflectiveOperationException {
        Object value = start;
        for (String getter : getters) {
            Method method = accessible(value, getter);
            value = method == null ? null : method.invoke(value);
            if (value == null) {
                throw new NoSuchMethodException(getter);
            }
        }
        return value;
    }

    /** A public method may be declared by a class that is not. */
    private static @Nullable Method accessible(Object target, String getter) {
        Method method = declaration(target.getClass(), getter);
        return method != null && (method.canAccess(target) || method.trySetAccessible()) ? method : null;
    }

    private static @Nullable Method declaration(Class<?> type, String getter) {
        try {
            return type.getMethod(getter);
        } catch (NoSuchMethodException absent) {
            return null;
        }
    }

    private static Collection<?> all(Object many) {
        return many instanceof Object[] array ? Arrays.asList(array) : (Collection<?>) many;
    }
}
