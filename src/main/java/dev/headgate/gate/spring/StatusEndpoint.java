package dev.headgate.gate.spring;

import dev.headgate.gate.Gate;
import dev.headgate.gate.adapter.Controls;
import dev.headgate.wire.BadInputException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;
import org.springframework.core.env.Environment;

/** Actuator's {@code headgate} endpoint. */
@Endpoint(id = "headgate", defaultAccess = Access.READ_ONLY)
class StatusEndpoint {
    private final Gate gate;

    StatusEndpoint(Gate gate) {
        this.gate = gate;
    }

    @ReadOperation
    public Map<String, Object> status() {
        return gate.status();
    }

    /** What it has besides over HTTP: the page, the switch and the pins. */
    @EndpointWebExtension(endpoint = StatusEndpoint.class)
    static class Web {
        private static final String ACCESS = "management.endpoint.headgate.access";
        private static final int METHOD_NOT_ALLOWED = 405;

        private final Gate gate;
        private final boolean writable;

        Web(Gate gate, Environment environment) {
            this.gate = gate;
            // Boot also takes enabled=true, or a default for all endpoints, as leave to write.
            writable = environment.getProperty(ACCESS, "").strip().equalsIgnoreCase("unrestricted");
        }

        @ReadOperation(produces = "text/html;charset=UTF-8")
        public WebEndpointResponse<String> page(@Selector String view) {
            return view.equals("page")
                    ? new WebEndpointResponse<>(gate.statusPage())
                    : new WebEndpointResponse<>(WebEndpointResponse.STATUS_NOT_FOUND);
        }

        /** Boot 3 knows an optional parameter by Spring's annotation, and Boot 4 by JSpecify's. */
        @WriteOperation
        public WebEndpointResponse<Map<String, Object>> change(
                @org.springframework.lang.Nullable @Nullable String enforce,
                @org.springframework.lang.Nullable @Nullable String route,
                @org.springframework.lang.Nullable @Nullable String pin,
                @org.springframework.lang.Nullable @Nullable String objective) {
            if (!writable) {
                return new WebEndpointResponse<>(
                        Map.of("error", "set " + ACCESS + "=unrestricted"), METHOD_NOT_ALLOWED);
            }
            try {
                new Controls(enforce, route, pin, objective).applyTo(gate);
                return new WebEndpointResponse<>(gate.status());
            } catch (BadInputException e) {
                return new WebEndpointResponse<>(
                        Map.of("error", e.getMessage()), WebEndpointResponse.STATUS_BAD_REQUEST);
            }
        }
    }
}
