package dev.headgate.gate.servlet;

import dev.headgate.gate.Permit;
import jakarta.servlet.ServletContext;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.Test;

class TomcatFilterTest extends FilterSuite {
    /** Held, because a logger that nobody holds forgets its level. */
    private static final Logger TOMCAT_LOG = Logger.getLogger("org.apache");

    private final Tomcat tomcat = new Tomcat();
    private long asyncTimeout = 30_000;

    @Override
    int start(Consumer<ServletContext> setUp) throws LifecycleException {
        TOMCAT_LOG.setLevel(Level.OFF);
        // Tomcat keeps its first folder in a system property, so that must outlive one test.
        tomcat.setBaseDir(Path.of("target", "tomcat").toAbsolutePath().toString());
        tomcat.setPort(0);
        Connector connector = tomcat.getConnector();
        connector.setProperty("address", "127.0.0.1");
        connector.setProperty("minSpareThreads", "1");
        connector.setProperty("maxThreads", Integer.toString(THREADS));
        connector.setAsyncTimeout(asyncTimeout);
        tomcat.addContext("/app", null)
                .addServletContainerInitializer((classes, context) -> setUp.accept(context), null);
        tomcat.start();
        return connector.getLocalPort();
    }

    @Override
    void stop() throws LifecycleException {
        tomcat.stop();
        tomcat.destroy();
    }

    @Test
    void aWaitThatOutlastsTheContainersTimeoutIsARefusalNotAnError() throws Exception {
        asyncTimeout = 20;
        deploy(Map.of());
        Permit held = gate.acquire("held");
        assertRefused(get("/async/late").get(), 503);
        held.close();
        assertIdle();
    }
}
