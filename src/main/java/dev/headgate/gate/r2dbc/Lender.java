package dev.headgate.gate.r2dbc;

import dev.headgate.gate.Gate;
import dev.headgate.gate.Permit;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.Resource;
import dev.headgate.gate.lending.Forwarder;
import dev.headgate.gate.lending.Ledger;
import dev.headgate.gate.lending.Pool;
import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcTimeoutException;
import io.r2dbc.spi.Wrapped;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/** A connection factory that takes a unit of its resource for each connection. */
final class Lender extends Forwarder<ConnectionFactory> {
    private final Ledger<Connection> ledger;
    private final Factory connections = new Factory();

    Lender(Gate gate, String name, ConnectionFactory factory, ConnectionPool pool) {
        super(factory);
        long timeout = timeoutMillis(pool);
        Pool figures =
                pool.getMetrics().map(metrics -> figures(metrics, timeout)).orElse(null);
        // A connection of R2DBC cannot say whether it is closed.
        ledger = new Ledger<>(gate, name, figures, connection -> false);
        ledger.open();
    }

    private static Pool figures(PoolMetrics metrics, long timeoutMillis) {
        return new Pool(metrics::getMaxAllocatedSize, () -> timeoutMillis, metrics::acquiredSize);
    }

    /** The pool has no getter for it. If it cannot be read there is none, as is the pool's default. */
    private static long timeoutMillis(ConnectionPool pool) {
        try {
            Field field = ConnectionPool.class.getDeclaredField("maxAcquireTime");
            field.setAccessible(true);
            return ((Duration) field.get(pool)).toMillis();
        } catch (ReflectiveOperationException | RuntimeException unreadable) {
            return -1;
        }
    }

    @Override
    protected @Nullable Object call(Object proxy, Method method, Object[] arguments) throws Throwable {
        if (arguments.length == 0 && method.getName().equals("create")) {
            return Mono.deferContextual(this::borrow);
        }
        // One step inwards is the pool, where its metrics are looked for.
        if (arguments.length == 0 && method.getDeclaringClass() == Wrapped.class) {
            return target;
        }
        return forward(method, arguments);
    }

    private Mono<Connection> borrow(ContextView context) {
        CompletableFuture<Resource.Use> turn;
        try {
            Resource resource = ledger.resource();
            turn = context.hasKey(Permit.class)
                    ? resource.acquireAsync(context.get(Permit.class))
                    : resource.acquireAsync();
        } catch (RuntimeException | LinkageError e) {
            ledger.fault(e);
            return Mono.from(target.create());
        }
        // A subscriber may cancel after it has its connection, and the unit is then the connection's to give back.
        AtomicBoolean lent = new AtomicBoolean();
        Runnable withdraw = () -> {
            if (!lent.get()) {
                withdraw(turn);
            }
        };
        return Mono.fromFuture(turn, true)
                .onErrorMap(
                        RefusedException.class, refused -> new R2dbcTimeoutException(ledger.refusal(refused), refused))
                .flatMap(use -> Mono.from(target.create()).map(connection -> {
                    Connection given = lend(use, connection);
                    lent.set(true);
                    return given;
                }))
                .doOnTerminate(withdraw)
                .doOnCancel(withdraw);
    }

    private Connection lend(Resource.Use use, Connection connection) {
        return ledger.lend(
                use, connection, loan -> (Connection) connections.proxy(new LentConnection(connection, loan)));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A turn that is cancelled or refused has nothing to give back.
    private static void withdraw(CompletableFuture<Resource.Use> turn) {
        turn.cancel(false);
        turn.thenAccept(Ledger::abandon);
    }

    private static final class LentConnection extends Forwarder<Connection> {
        private final Ledger<Connection>.Loan loan;

        LentConnection(Connection connection, Ledger<Connection>.Loan loan) {
            super(connection);
            this.loan = loan;
        }

        @Override
        protected @Nullable Object call(Object proxy, Method method, Object[] arguments) throws Throwable {
            if (arguments.length == 0 && method.getName().equals("close")) {
                // Not doFinally, which runs only after the subscriber has gone on to ask for its next connection.
                return Mono.from(target.close())
                        .doFirst(loan::returning)
                        .doOnTerminate(loan::returned)
                        .doOnCancel(loan::returned);
            }
            return forward(method, arguments);
        }
    }
}
