package dev.headgate.gate.servlet;

import static dev.headgate.gate.StubAgent.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WorkerQueueTest {
    @ParameterizedTest
    @EnumSource
    void theContainerTellsHowManyWaitForAWorker(Site.Kind kind) throws Exception {
        CompletableFuture<Container.Workers> asked = new CompletableFuture<>();
        CountDownLatch stuck = new CountDownLatch(1);
        Site.Page page = (request, response) -> {
            asked.complete(new Container(request.getServletContext()).workers().orElseThrow());
            stuck.await();
        };
        try (Site site = new Site(kind, 6).start(page, context -> {})) {
            List<Socket> clients = new ArrayList<>();
            try {
                for (int i = 0; i < 16; i++) {
                    clients.add(site.send("/app/page"));
                }
                eventually().until(() -> asked.join().queued().getAsInt() >= 10);
            } finally {
                stuck.countDown();
            }
            for (Socket client : clients) {
                assertThat(Site.read(client).status()).isEqualTo(200);
            }
            eventually().until(() -> asked.join().queued().getAsInt() == 0);
        }
    }
}
