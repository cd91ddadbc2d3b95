package dev.headgate.gate.servlet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.Http;
import dev.headgate.gate.Enforcing;
import jakarta.servlet.ServletRegistration;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class StatusServletTest {
    private static final String OFF = "{\"enforce\":false}";
    private static final String[] JSON = {"Content-Type", "application/json"};

    @ParameterizedTest
    @EnumSource
    void itAnswersThroughAFullGateAndWorksTheSwitchOnlyWhereThatIsGranted(Site.Kind kind) throws Exception {
        try (Enforcing rig = new Enforcing();
                Site site = new Site(kind, 8).start((request, response) -> {}, context -> {
                    Site.add(context, new GateFilter(rig.gate), Map.of());
                    context.addServlet("status", StatusServlet.class).addMapping("/status");
                    ServletRegistration.Dynamic control = context.addServlet("control", StatusServlet.class);
                    control.setInitParameter("writable", "true");
                    control.addMapping("/control");
                })) {
            Http http = new Http(site.port);
            rig.agent.decide("'classes':[{'queueLimit':0}]");
            rig.gate.acquire("held");
            assertThat(http.status("/app/page")).isEqualTo(503);

            assertThat(http.json("/app/status").get("mode").asText()).isEqualTo("ENFORCING");
            assertThat(site.get("/app/status", "Accept: text/html").body()).contains("<h1>Headgate</h1>");
            assertThat(http.post("/app/status", OFF, JSON).statusCode()).isEqualTo(405);
            assertThat(http.post("/app/control", OFF, "Content-Type", "text/plain")
                            .statusCode())
                    .isEqualTo(415);
            assertThat(http.post("/app/control", "{\"enforce\":0}", JSON).body())
                    .contains("enforce is '0'");
            assertThat(http.status("/app/page")).isEqualTo(503);

            assertThat(http.post("/app/control", OFF, JSON).statusCode()).isEqualTo(200);
            assertThat(http.status("/app/page")).isEqualTo(200);
        }
    }
}
