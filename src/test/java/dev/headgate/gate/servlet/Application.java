package dev.headgate.gate.servlet;

import static dev.headgate.gate.StubAgent.burn;
import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The servlet behind the filter. The last part of the path says how it behaves. */
final class Application extends HttpServlet {
    private static final long serialVersionUID = 1;

    final Queue<String> served = new ConcurrentLinkedQueue<>();
    final Queue<AsyncContext> open = new ConcurrentLinkedQueue<>();

    @Override
    protected void service(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        String action = request.getPathInfo().substring(request.getPathInfo().lastIndexOf('/') + 1);
        boolean first = request.getDispatcherType() == DispatcherType.REQUEST;
        served.add(action);
        switch (first ? action : "echo") {
            case "throw" -> throw new ServletException("thrown by a test");
            case "broken" -> response.sendError(502);
            case "burn" -> burn(0.02);
            case "open" -> open.add(request.startAsync());
            case "timeout" -> request.startAsync().setTimeout(20);
            case "complete" -> request.startAsync().complete();
            case "dispatch" -> request.startAsync(request, response).dispatch();
            case "forward" -> request.getRequestDispatcher("/async/target").forward(request, response);
            case "abort" -> {
                // Jetty, with or without the filter, answers such a request only when it times out.
                request.startAsync().setTimeout(20);
                throw new IllegalStateException("thrown by a test");
            }
            default ->
                response.getWriter()
                        .print(String.join(
                                " ",
                                request.getDispatcherType().name(),
                                request.getRequestURI(),
                                request.getQueryString(),
                                new String(request.getInputStream().readAllBytes(), UTF_8)));
        }
    }
}
