package dev.headgate.study.services;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.simulate.service.BlockingService;
import dev.headgate.simulate.service.Policy;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.simulate.service.Tally;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sixteen workers, as Undertow has on two cores. The gate sees no resource, only the length of the server's queue. */
class FewWorkersTest {
    @TempDir
    Path folder;

    /** The first flow is a bystander. */
    private ServiceSpec service(double rate, double mean, String incidents) throws IOException {
        String line = """
                {'name':'few','slo':0.5,'seconds':50,'scoredFrom':20,'workers':16,'spread':0.4,'pools':{},
                'flows':[{'route':'GET /home','rate':40,'steps':[{'work':'cpu','mean':0.002}]},
                {'route':'GET /slow','rate':%s,'steps':[{'work':'partner','mean':%s}]}],'incidents':[%s]}
                """.formatted(rate, mean, incidents);
        Path file = Files.writeString(
                folder.resolve("few.jsonl"), line.replace("\n", "").replace('\'', '"'));
        return ServiceFile.read(file.toString()).get(0);
    }

    private static List<Tally> gated(ServiceSpec spec) {
        return BlockingService.play(spec, 1, agenda -> new HeadgatePolicy(spec, agenda));
    }

    private static List<Tally> ungated(ServiceSpec spec) {
        return BlockingService.play(spec, 1, agenda -> Policy.NONE);
    }

    @Test
    void aRouteThatIsInTimeOnItsWorkerDoesNotTakeThemAll() throws IOException {
        ServiceSpec spec = service(40, 0.2, "{'from':20,'to':50,'flows':'GET /slow','rate':4}");
        double capacity = 16 / 0.2;

        List<Tally> tallies = gated(spec);

        assertThat(ungated(spec).get(0).missed()).isGreaterThan(0.9);
        assertThat(tallies.get(0).missed()).isLessThan(0.02);
        assertThat((1 - tallies.get(1).missed()) * 160).isGreaterThan(0.85 * capacity);
    }

    @Test
    void aRouteThatHangsFasterThanAnythingCanBeOverdueLeavesSomeWorkers() throws IOException {
        ServiceSpec spec = service(100, 0.01, "{'from':20,'to':50,'blocked':'partner'}");

        assertThat(ungated(spec).get(0).missed()).isGreaterThan(0.9);
        assertThat(gated(spec).get(0).missed()).isLessThan(0.03);
    }

    @Test
    void aBusyServerWithBriefStallsAndGustsLosesNothing() throws IOException {
        ServiceSpec spec = service(
                240, 0.05, "{'from':25,'to':25.2,'blocked':'partner'},{'from':35,'to':35.5,'flows':'GET','rate':2}");

        assertThat(Tally.sum(gated(spec)).missed())
                .isLessThanOrEqualTo(Tally.sum(ungated(spec)).missed() + 0.001);
    }
}
