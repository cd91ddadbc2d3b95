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
            try (permit) {
                if (response.getStatus() >= HttpServletResponse.SC_INTERNAL_SERVER_ERROR) {
                    permit.failed();
                }
            }
        });
    }

    /** A request that still waits is refused. One that runs is completed after this, which frees its slot. */
    @Override
    public void onTimeout(AsyncEvent event) {
        admission.cancel(false);
        ifAdmitted(Permit::failed);
    }

    /** On a broken connection, completion may be left to an application that never gets to it. */
    @Override
    public void onError(AsyncEvent event) {
        onTimeout(event);
        ifAdmitted(Permit::close);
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
