package dev.headgate.study.services;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.simulate.service.BlockingService;
import dev.headgate.simulate.service.ServiceSpec;
import dev.headgate.simulate.service.Tally;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** As the proxy meets a server: it sees the workers, and not the pool of four behind them, which one route overloads twofold. */
class UpstreamWorkersTest {
    @ParameterizedTest
    @ValueSource(ints = {8, 16, 200})
    void thePoolStaysBusyAndTheOtherRouteInTimeHoweverManyWorkersThereAre(int workers, @TempDir Path folder)
            throws IOException {
        String line = """
                {'name':'upstream','slo':0.5,'seconds':50,'scoredFrom':20,'workers':100000,'spread':0.2,'pools':{'workers':%d},
                'backends':{'db':{'cores':4,'thrash':0}},
                'flows':[{'route':'GET /home','rate':80,'steps':[{'hold':'workers','steps':[{'work':'cpu','mean':0.005}]}]},
                {'route':'GET /orders','rate':32,'steps':[{'hold':'workers','steps':[{'work':'db','mean':0.05}]}]}],
                'incidents':[{'from':20,'to':50,'flows':'GET /orders','rate':5}]}
                """.formatted(workers);
        Path file = Files.writeString(
                folder.resolve("upstream.jsonl"), line.replace("\n", "").replace('\'', '"'));
        ServiceSpec spec = ServiceFile.read(file.toString()).get(0);

        List<Tally> tallies = BlockingService.play(spec, 1, agenda -> new HeadgatePolicy(spec, agenda));

        assertThat(tallies.get(0).missed()).isLessThan(0.01);
        assertThat((1 - tallies.get(1).missed()) * 160 / 80).isGreaterThan(0.85);
    }
}
