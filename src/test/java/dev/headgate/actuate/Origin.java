package dev.headgate.actuate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;

/**
 * A server on loopback. It holds each request until told, but for probes, which it answers at once, for
 * {@code /short}, which takes 20 ms of one of its four cores, and for the paths of {@link Clients.Stream}.
 */
final class Origin implements AutoCloseable {
    private static final String UPGRADE = """
            HTTP/1.1 101 Switching Protocols\r
            Connection: upgrade\r
            Upgrade: websocket\r
            Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r
            \r
            """;

    /** Of requests that it holds, as they were spelt. */
    final List<String> started = new CopyOnWriteArrayList<>();

    final Semaphore mayFinish = new Semaphore(0);

    private final Semaphore cores = new Semaphore(4, true);
    private final ServerSocket listener = new ServerSocket(0, 500, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();

    Origin() throws IOException {
        threads.execute(() -> {
            try {
                while (true) {
                    Socket client = listener.accept();
                    threads.execute(() -> serve(client));
                }
            } catch (IOException closed) {
                threads.shutdownNow();
            }
        });
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    private void serve(Socket client) {
        try (client) {
            BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), ISO_8859_1));
            List<String> head = in.lines().takeWhile(line -> !line.isEmpty()).toList();
            if (!head.isEmpty()) {
                answer(head.get(0).split(" ", -1)[1], client.getOutputStream());
            }
        } catch (IOException | InterruptedException gone) {
            Thread.currentThread().interrupt();
        }
    }

    private void answer(String path, OutputStream out) throws IOException, InterruptedException {
        String ok = "HTTP/1.1 200 OK\r\nConnection: close\r\n";
        switch (path) {
            case "/events" -> trickle(out, ok + "Transfer-Encoding: chunked\r\n\r\n", "8\r\ndata: \n\n\r\n");
            case "/download" -> trickle(out, ok + "Content-Length: 1000000\r\n\r\n", "bytes");
            case "/socket" -> trickle(out, UPGRADE, "\u0081\u0001x");
            case "/poll" -> Thread.sleep(Clients.POLL_MILLIS);
            case "/short" -> work(cores);
            default -> {
                if (!path.matches("[/a-z%\\d]*(ealth|livez|ready|prometheus|headgate)[/a-z]*")) {
                    started.add(path);
                    mayFinish.acquire();
                }
            }
        }
        out.write((ok + "Content-Length: 0\r\n\r\n").getBytes(ISO_8859_1));
    }

    /** Requests take turns on the cores, so the capacity is the same on any machine. */
    static void work(Semaphore cores) throws InterruptedException {
        for (int slice = 0; slice < 4; slice++) {
            cores.acquire();
            try {
                Thread.sleep(5);
            } finally {
                cores.release();
            }
        }
    }

    private static void trickle(OutputStream out, String head, String piece) throws IOException, InterruptedException {
        out.write(head.getBytes(ISO_8859_1));
        while (true) {
            out.write(piece.getBytes(ISO_8859_1));
            Thread.sleep(1000);
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
