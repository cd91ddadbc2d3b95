package dev.headgate.proxy;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One request and its response, from the client's head to the last byte. All of it runs on the client's event loop. */
final class Exchange {
    /** A short body gets so long to arrive before the gate is asked, so that the client's pace is no part of the latency. */
    private static final long GATHER_MILLIS = 500;

    /** A body that is still passing after so long, either way, is a stream. */
    private static final long UPLOAD_MILLIS = 100;

    private static final long DOWNLOAD_MILLIS = 250;

    /** So long does a client wait for {@code 100 Continue}. That time is the server's, and no slow upload. */
    private static final long CONTINUE_MILLIS = 1000;

    private enum Stage {
        GATHERING,
        QUEUED,
        CONNECTING,
        FORWARDING,
        /** Both sides have left HTTP, and bytes pass as they are. */
        TUNNEL,
        OVER
    }

    private enum Answer {
        AWAITED,
        /** Such as {@code 100 Continue}. */
        INTERIM,
        UPGRADING,
        PASSING,
        WHOLE
    }

    private final Client client;
    private final Proxy proxy;
    private final RequestHead request;
    private final HeldBody held = new HeldBody();
    private final Admission admission;
    private @Nullable Lease lease;
    private @Nullable Future<?> alarm;
    private Stage stage = Stage.GATHERING;
    private Answer answer = Answer.AWAITED;
    private boolean requestEnded;
    private boolean bodySeen;
    private boolean heardBack;
    private boolean clientGone;
    private boolean failed;
    private boolean endless;
    private boolean streams;
    private boolean clientStays;
    private boolean upstreamStays;

    Exchange(Client client, HttpRequest head) {
        this.client = client;
        proxy = client.proxy;
        request = new RequestHead(head, client.http2);
        admission = new Admission(
                proxy,
                client.channel().eventLoop(),
                () -> connect(false),
                refusal -> answer(Answers.refusal(request, refusal, proxy.settings.refusalStatus())));
    }

    boolean isHead() {
        return request.head.method().equals(HttpMethod.HEAD);
    }

    boolean takesInput() {
        return !requestEnded || stage == Stage.TUNNEL;
    }

    boolean hasRoom() {
        return lease == null ? !held.isFull() || requestEnded : lease.channel().isWritable();
    }

    void begin() {
        Optional<Framing.Fault> fault = Framing.check(request.head, client.http2);
        if (fault.isPresent()) {
            reject(fault.get());
        } else if (request.endsHere()) {
            answer(Answers.text(request, HttpResponseStatus.OK, "Max-Forwards ends at this proxy"));
        }
    }

    void fromClient(Object message) {
        if (message instanceof HttpObject object && object.decoderResult().isFailure()) {
            ReferenceCountUtil.release(message);
            reject(new Framing.Fault(HttpResponseStatus.BAD_REQUEST, "its chunks are malformed"));
            return;
        }
        requestEnded |= message instanceof LastHttpContent;
        bodySeen |= message instanceof HttpContent piece && piece.content().isReadable();
        if (lease != null) {
            Channels.write(lease.channel(), message);
        } else {
            held.add((HttpContent) message);
        }
        if (stage == Stage.GATHERING && (requestEnded || held.isFull())) {
            queue();
        } else if (stage == Stage.FORWARDING && requestEnded) {
            cancelAlarm();
            finishIfWhole();
        }
    }

    /** All that the client has sent so far has been read. */
    void clientPaused() {
        if (lease != null) {
            lease.channel().flush();
        } else if (stage == Stage.GATHERING && !proxy.calls.awaitsBody(request.head)) {
            queue();
        } else if (stage == Stage.GATHERING && alarm == null) {
            setAlarm(this::queue, GATHER_MILLIS);
        }
        pace();
    }

    private void queue() {
        cancelAlarm();
        stage = Stage.QUEUED;
        admission.ask(proxy.calls.of(request, requestEnded ? held : null));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The listener deals with every outcome.
    private void connect(boolean fresh) {
        stage = Stage.CONNECTING;
        Future<Lease> opened = client.upstream.open(fresh, request.isGrpc());
        if (opened.isSuccess()) {
            forward(opened.getNow());
            return;
        }
        opened.addListener(any -> {
            if (opened.isSuccess() && stage == Stage.OVER) {
                opened.getNow().end(false);
            } else if (opened.isSuccess()) {
                forward(opened.getNow());
            } else if (stage != Stage.OVER) {
                upstreamFailed(String.valueOf(opened.cause().getMessage()));
            }
        });
    }

    private void forward(Lease opened) {
        stage = Stage.FORWARDING;
        lease = opened;
        opened.lendTo(this);
        Channel upstream = opened.channel();
        Channels.write(upstream, request.forUpstream(client.channel(), opened.isHttp2(), proxy.settings));
        held.writeTo(upstream, requestEnded);
        if (!requestEnded) {
            setAlarm(this::streams, awaitsContinue() ? CONTINUE_MILLIS : UPLOAD_MILLIS);
        }
        upstream.flush();
        pace();
    }

    private boolean awaitsContinue() {
        return !heardBack && !bodySeen && HttpUtil.is100ContinueExpected(request.head);
    }

    void fromUpstream(Object message) {
        heardBack = true;
        client.notIdle();
        if (message instanceof HttpObject object && object.decoderResult().isFailure()) {
            ReferenceCountUtil.release(message);
            upstreamFailed("its answer is malformed or cut short");
        } else if (message instanceof HttpResponse head) {
            begin(head);
        } else if (message instanceof LastHttpContent last) {
            end(last);
        } else {
            Channels.write(client.channel(), message);
        }
    }

    private void begin(HttpResponse head) {
        if (head.status().equals(HttpResponseStatus.SWITCHING_PROTOCOLS)) {
            if (!request.upgrades) {
                upstreamFailed("it switched protocols unasked");
                return;
            }
            answer = Answer.UPGRADING;
        } else if (head.status().codeClass() == HttpStatusClass.INFORMATIONAL) {
            answer = Answer.INTERIM;
        } else {
            answer = Answer.PASSING;
            failed = Answers.isFailure(head);
            endless = Answers.isEventStream(head);
            // A client that expected leave to send its body, and gets an answer instead, may send it or not.
            boolean inStep = requestEnded || bodySeen || !HttpUtil.is100ContinueExpected(request.head);
            upstreamStays = inStep
                    && HttpUtil.isKeepAlive(head)
                    && (isHead() || requireNonNull(lease).isHttp2() || Framing.isDelimited(head));
            clientStays = request.forClient(head, (requestEnded || upstreamStays) && !proxy.draining);
            proxy.calls.learn(request, head.status().code());
        }
        if (answer != Answer.INTERIM || request.takesInterim()) {
            Channels.write(client.channel(), answer == Answer.PASSING ? head : RequestHead.asInterim(head));
        }
    }

    private void end(LastHttpContent last) {
        if (answer == Answer.INTERIM && !request.takesInterim()) {
            last.release();
        } else {
            failed |= Answers.isFailure(last.trailingHeaders());
            Channels.write(client.channel(), last);
        }
        if (answer == Answer.INTERIM) {
            answer = Answer.AWAITED;
        } else if (answer == Answer.UPGRADING) {
            tunnel();
        } else {
            answer = Answer.WHOLE;
            admission.end(failed);
            finishIfWhole();
        }
    }

    private void tunnel() {
        stage = Stage.TUNNEL;
        endless = true;
        streams();
        Channel upstream = requireNonNull(lease).channel();
        upstream.pipeline().remove(Http1.RequestEncoder.class);
        client.channel().pipeline().remove(Http1.ResponseEncoder.class);
        client.channel().pipeline().remove(Http1.RequestDecoder.class);
        upstream.pipeline().remove(Http1.ResponseDecoder.class);
        if (client.stoppedSending() && stage == Stage.TUNNEL) {
            clientStoppedSending();
        }
    }

    /** All that the upstream has sent so far has been read. */
    void upstreamPaused() {
        client.channel().flush();
        if (answer == Answer.PASSING && !streams) {
            if (endless || (!clientGone && !client.channel().isWritable())) {
                streams();
            } else if (alarm == null) {
                setAlarm(this::streams, DOWNLOAD_MILLIS);
            }
        }
        pace();
    }

    private void streams() {
        cancelAlarm();
        streams = true;
        admission.streams();
        if (clientGone || (endless && stage != Stage.TUNNEL && client.stoppedSending())) {
            abandon();
        }
    }

    /** Each side is read only while the other can be written. */
    void pace() {
        if (stage != Stage.OVER) {
            client.pace();
            if (lease != null) {
                lease.channel()
                        .config()
                        .setAutoRead(clientGone || client.channel().isWritable());
            }
        }
    }

    /** An upstream that answers early may still want the rest of the body. */
    private void finishIfWhole() {
        if (answer == Answer.WHOLE && (requestEnded || !upstreamStays)) {
            requireNonNull(lease).channel().flush();
            close(requestEnded && upstreamStays);
            client.ended(clientStays && requestEnded);
        }
    }

    void upstreamClosed(String cause) {
        Lease closed = requireNonNull(lease);
        if (stage == Stage.TUNNEL || answer == Answer.WHOLE) {
            close(false);
            client.ended(false);
        } else if (closed.reused && !heardBack && requestEnded && !bodySeen && !clientGone && request.isIdempotent()) {
            closed.end(false);
            lease = null;
            connect(true);
        } else {
            upstreamFailed(cause);
        }
    }

    private void upstreamFailed(String cause) {
        proxy.faults.count(Faults.Kind.UPSTREAM_FAILED, cause);
        answer(Answers.text(request, HttpResponseStatus.BAD_GATEWAY, "the upstream did not answer"));
    }

    private void reject(Framing.Fault fault) {
        proxy.faults.count(Faults.Kind.BAD_REQUEST, fault.cause());
        requestEnded = false;
        answer(Answers.text(request, fault.status(), "bad request: " + fault.cause()));
    }

    /** With one of the proxy's own, if the upstream's has not begun. */
    private void answer(Answers.Own own) {
        long resetCode = lease == null ? Http2Error.INTERNAL_ERROR.code() : lease.resetCode;
        boolean begun = answer != Answer.AWAITED;
        close(false);
        if (begun || clientGone) {
            own.body().release();
            if (!request.takesInterim() && client.channel().isOpen()) {
                // In HTTP/1.0 only a reset tells a part from the whole.
                client.channel().config().setOption(ChannelOption.SO_LINGER, 0);
            }
            client.abort(resetCode);
        } else {
            boolean again = request.forClient(own.head(), requestEnded && !proxy.draining);
            Channels.write(client.channel(), own.head());
            Channels.write(client.channel(), own.body());
            client.ended(again);
        }
    }

    /** A client that has shut its side may be waiting for its answer, or may have gone. It is taken to wait once it is let in. */
    void clientStoppedSending() {
        if (stage == Stage.TUNNEL) {
            Channels.endOutputWhenWritten(requireNonNull(lease).channel());
        } else if (!requestEnded || stage == Stage.QUEUED || endless) {
            abandon();
        }
    }

    /** A server of HTTP/1 goes on with a request whose client has gone, so it counts until it is answered. */
    void clientGone() {
        clientGone = true;
        if (stage == Stage.FORWARDING
                && requestEnded
                && !streams
                && !requireNonNull(lease).isHttp2()) {
            pace();
        } else {
            abandon();
        }
    }

    private void abandon() {
        close(false);
        client.abort(Http2Error.CANCEL.code());
    }

    /** Once a second. */
    void tick(int silentSeconds) {
        int allowed = proxy.settings.timeoutSeconds();
        if (endless && proxy.draining) {
            abandon();
        } else if (silentSeconds > (endless ? Math.max(allowed, ProxySettings.STREAM_IDLE_SECONDS) : allowed)) {
            proxy.faults.count(Faults.Kind.TIMEOUT, "nothing passed for " + allowed + " s");
            HttpResponseStatus status = requestEnded || !hasRoom() || awaitsContinue()
                    ? HttpResponseStatus.GATEWAY_TIMEOUT
                    : HttpResponseStatus.REQUEST_TIMEOUT;
            answer(Answers.text(request, status, "nothing passed for " + allowed + " s"));
        }
    }

    /** {@code clean} says that the upstream's connection may be used again. A request that has not ended by now has failed. */
    private void close(boolean clean) {
        stage = Stage.OVER;
        cancelAlarm();
        held.release();
        admission.end(true);
        Lease last = lease;
        lease = null;
        if (last != null) {
            last.end(clean);
        }
    }

    private void setAlarm(Runnable step, long millis) {
        alarm = client.channel().eventLoop().schedule(step, millis, TimeUnit.MILLISECONDS);
    }

    private void cancelAlarm() {
        if (alarm != null) {
            alarm.cancel(false);
            alarm = null;
        }
    }
}
