package dev.headgate.gate.servlet;

import dev.headgate.gate.Permit;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletResponse;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One asynchronous request's hold on the gate. However the request ends, its place or its permit is given up. */
final class Passage implements AsyncListener {
    private final CompletableFuture<Permit> admission;
    private final HttpServletResponse response;

    Passage(CompletableFuture<Permit> admission, HttpServletResponse response) {
        this.admission = admission;
        this.response = response;
    }

    @Override
    public void onComplete(AsyncEvent event) {
        admission.cancel(false);
        ifAdmitted(permit -> {
            if (response.getStatus() >= HttpServletResponse.SC_INTERNAL_SERVER_ERROR) {
                permit.failed();
            }
            permit.close();
        });
    }

    @Override
    public void onTimeout(AsyncEvent event) {
        onError(event);
    }

    /** The container completes the request after this, which frees the slot. */
    @Override
    public void onError(AsyncEvent event) {
        admission.cancel(false);
        ifAdmitted(Permit::failed);
    }

    /** Each asynchronous cycle forgets the listeners of the one before. */
    @Override
    public void onStartAsync(AsyncEvent event) {
        event.getAsyncContext().addListener(this);
    }

    private void ifAdmitted(Consumer<Permit> action) {
        if (!admission.isCompletedExceptionally()) {
            action.accept(admission.join());
        }
    }
}
