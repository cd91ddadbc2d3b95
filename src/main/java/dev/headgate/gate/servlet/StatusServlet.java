package dev.headgate.gate.servlet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.headgate.gate.Gate;
import dev.headgate.gate.adapter.Controls;
import dev.headgate.wire.BadInputException;
import dev.headgate.wire.Json;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collections;
import java.util.Locale;

/**
 * The status of the gate of this context's {@link GateFilter}, which never holds it back. It is a page for a browser, and JSON
 * for any other client. It shows the names of routes, so map it behind the application's security. With the init parameter
 * {@code writable} set to true, a POST works the switch and the pins.
 */
public final class StatusServlet extends HttpServlet {
    private static final long serialVersionUID = 1;
    private static final String JSON = "application/json";

    private boolean writable;

    @Override
    public void init() throws ServletException {
        for (String name : Collections.list(getInitParameterNames())) {
            String value = getInitParameter(name).strip();
            if (!name.equals("writable") || !(value.equals("true") || value.equals("false"))) {
                throw new ServletException(
                        "StatusServlet has " + name + "=" + value + ", but takes only writable, true or false");
            }
            writable = value.equals("true");
        }
    }

    private Gate gate() throws ServletException {
        if (getServletContext().getAttribute(Gate.class.getName()) instanceof Gate gate) {
            return gate;
        }
        throw new ServletException("StatusServlet needs a GateFilter in its context");
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        if (String.valueOf(request.getHeader("Accept")).contains("text/html")) {
            send(
                    response,
                    HttpServletResponse.SC_OK,
                    "text/html",
                    gate().statusPage().getBytes(UTF_8));
        } else {
            send(response, HttpServletResponse.SC_OK, JSON, Json.write(gate().status()));
        }
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response)
            throws IOException, ServletException {
        if (!writable) {
            refuse(response, HttpServletResponse.SC_METHOD_NOT_ALLOWED, "the init parameter writable is not true");
        } else if (!String.valueOf(request.getContentType())
                .toLowerCase(Locale.ROOT)
                .startsWith(JSON)) {
            // A form on another site cannot send this type.
            refuse(response, HttpServletResponse.SC_UNSUPPORTED_MEDIA_TYPE, "the body must be " + JSON);
        } else {
            try {
                Controls.read(request.getInputStream().readNBytes(Controls.MAX_BYTES + 1))
                        .applyTo(gate());
                send(response, HttpServletResponse.SC_OK, JSON, Json.write(gate().status()));
            } catch (BadInputException e) {
                refuse(response, HttpServletResponse.SC_BAD_REQUEST, e.getMessage());
            }
        }
    }

    private static void refuse(HttpServletResponse response, int status, String cause) throws IOException {
        send(response, status, "text/plain", (cause + "\n").getBytes(UTF_8));
    }

    private static void send(HttpServletResponse response, int status, String type, byte[] body) throws IOException {
        response.setStatus(status);
        response.setContentType(type + ";charset=UTF-8");
        response.setHeader("Cache-Control", "no-store");
        response.setHeader("X-Content-Type-Options", "nosniff");
        response.getOutputStream().write(body);
    }
}
