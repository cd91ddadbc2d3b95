package dev.headgate.gate.servlet;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;

/**
 * A resumed request, shown as it arrived until this is closed. The application has not seen it before, but frameworks
 * treat an ASYNC dispatch as a repeat, and Tomcat spells its URI afresh.
 */
final class FirstDispatch extends HttpServletRequestWrapper implements AutoCloseable {
    private final String uri;
    private volatile boolean over;

    FirstDispatch(HttpServletRequest request, String uri) {
        super(request);
        this.uri = uri;
    }

    /** Not within a forward or an include either, which the container may put beneath this wrapper. */
    private boolean resuming() {
        return !over && super.getDispatcherType() == DispatcherType.ASYNC;
    }

    @Override
    public DispatcherType getDispatcherType() {
        return resuming() ? DispatcherType.REQUEST : super.getDispatcherType();
    }

    @Override
    public String getRequestURI() {
        return resuming() ? uri : super.getRequestURI();
    }

    @Override
    public void close() {
        over = true;
    }
}
