package dev.headgate.gate.spring;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Gate;
import dev.headgate.gate.micrometer.GateMetrics;
import dev.headgate.wire.Event;
import java.time.Duration;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

/** Protects an application that has {@code headgate.*} properties. Its {@link Gate} and {@link CallHeaders} are beans. */
@AutoConfiguration
@Conditional(OnHeadgateProperties.class)
@EnableConfigurationProperties(HeadgateProperties.class)
@Import({
    ServletConfiguration.class,
    ReactiveConfiguration.class,
    DatabaseConfiguration.class,
    HttpClientConfiguration.class
})
public final class HeadgateAutoConfiguration {
    @Bean
    Gate headgate(HeadgateProperties properties, Environment environment) {
        if (!Activation.isOn(environment)) {
            return closedGate();
        }
        new StrayNames(environment).check();
        return properties.gate(environment.getProperty("spring.application.name"));
    }

    /** Under AOT the bean exists even when Headgate is off. A closed gate has no thread, and lets everything through. */
    private static Gate closedGate() {
        Gate gate = Gate.builder(Event.DEFAULT_NODE)
                .objective(Duration.ofSeconds(1))
                .build();
        gate.close();
        return gate;
    }

    @Bean
    @ConditionalOnMissingBean
    CallHeaders headgateHeaders(HeadgateProperties properties) {
        return properties.headers().trusted();
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
    static class Metrics {
        @Bean
        @ConditionalOnMissingBean
        GateMetrics headgateMetrics(Gate gate) {
            return new GateMetrics(gate);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(Endpoint.class)
    static class Actuator {
        @Bean
        StatusEndpoint headgateEndpoint(Gate gate) {
            return new StatusEndpoint(gate);
        }

        @Bean
        StatusEndpoint.Web headgateWebEndpoint(Gate gate, Environment environment) {
            return new StatusEndpoint.Web(gate, environment);
        }
    }
}
