package dev.headgate.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.headgate.gate.CallHeaders;
import dev.headgate.gate.Enforcing;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;

/** A real proxy and gate before a port on loopback, under decisions that a test makes. */
final class Rig implements AutoCloseable {
    final Enforcing control = new Enforcing();
    final Proxy proxy;

    Rig(int upstream) throws IOException {
        this(upstream, 0, 300);
    }

    Rig(int upstream, int workers, int timeoutSeconds) throws IOException {
        proxy = new Proxy(
                new ProxySettings(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), upstream),
                        workers,
                        CallHeaders.none().criticality("x-criticality"),
                        List.of("/users/{name}"),
                        List.of("/graphql"),
                        503,
                        timeoutSeconds),
                control.gate);
    }

    /** In {@code text}, | is a line's end. */
    static Socket send(int port, String text) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(20_000);
        socket.setTcpNoDelay(true);
        write(socket, text);
        return socket;
    }

    Socket send(String text) throws IOException {
        return send(proxy.port(), text);
    }

    static void write(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.replace("|", "\r\n").getBytes(ISO_8859_1));
    }

    /** Up to and with {@code end}, or all that comes before the connection closes. */
    static String read(Socket socket, String end) throws IOException {
        InputStream in = socket.getInputStream();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        String text = "";
        for (int next; (end.isEmpty() || !text.endsWith(end)) && (next = in.read()) >= 0; ) {
            bytes.write(next);
            text = bytes.toString(ISO_8859_1).replace("\r\n", "|");
        }
        return text;
    }

    String get(String path) throws IOException {
        try (Socket socket = send("GET " + path + " HTTP/1.1|Host: a|Connection: close||")) {
            return read(socket, "");
        }
    }

    @Override
    public void close() {
        proxy.close();
        control.close();
    }
}
