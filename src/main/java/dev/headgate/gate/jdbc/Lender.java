package dev.headgate.gate.jdbc;

import static java.util.Objects.requireNonNull;

import dev.headgate.gate.Gate;
import dev.headgate.gate.RefusedException;
import dev.headgate.gate.Resource;
import dev.headgate.gate.lending.Forwarder;
import dev.headgate.gate.lending.Gated;
import dev.headgate.gate.lending.Ledger;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.sql.Wrapper;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** A data source that takes a unit of its resource for each connection. */
final class Lender extends Forwarder<DataSource> {
    private enum Role {
        /** No known pool. Its first connection shows whether it comes from a data source that is gated itself. */
        UNKNOWN,
        LENDS,
        DELEGATES
    }

    private final KnownPools.@Nullable Found pool;
    private final Ledger<Connection> ledger;
    private final Factory connections = new Factory();
    private volatile Role role;

    Lender(Gate gate, String name, DataSource source, KnownPools.@Nullable Found pool) {
        super(source);
        this.pool = pool;
        ledger = new Ledger<>(gate, name, pool == null ? null : pool.figures(), Lender::isClosed);
        role = pool == null ? Role.UNKNOWN : Role.LENDS;
        if (pool != null) {
            ledger.open();
        }
    }

    @Override
    protected @Nullable Object call(Object proxy, Method method, Object[] arguments) throws Throwable {
        if (method.getName().equals("getConnection") && method.getReturnType() == Connection.class) {
            return connection(method, arguments);
        }
        if (method.getDeclaringClass() == Wrapper.class && arguments[0] instanceof Class<?> type) {
            // Never the proxy: Boot asks for one of a pool's interfaces, and casts the answer to the pool's class.
            Object found = type == Gated.class ? proxy : target;
            if (type.isInstance(found)) {
                return method.getName().equals("unwrap") ? found : true;
            }
        }
        return forward(method, arguments);
    }

    private @Nullable Object connection(Method method, Object[] arguments) throws Throwable {
        if (pool != null && !pool.isBehind(target)) {
            role = Role.DELEGATES;
        }
        return switch (role) {
            case DELEGATES -> forward(method, arguments);
            case UNKNOWN -> examine((Connection) requireNonNull(forward(method, arguments)));
            case LENDS -> borrow(method, arguments);
        };
    }

    private Connection borrow(Method method, Object[] arguments) throws Throwable {
        Resource.Use use = acquire();
        try {
            return lend(use, (Connection) requireNonNull(forward(method, arguments)));
        } catch (Throwable failure) {
            if (use != null) {
                Ledger.abandon(use);
            }
            throw failure;
        }
    }

    private Connection examine(Connection first) throws SQLException {
        if (leadsToGated(first)) {
            role = Role.DELEGATES;
            return first;
        }
        role = Role.LENDS;
        try {
            return lend(acquire(), first);
        } catch (SQLException refused) {
            first.close();
            throw refused;
        }
    }

    /** Null if the adapter has failed. */
    private Resource.@Nullable Use acquire() throws SQLException {
        try {
            return ledger.resource().acquire();
        } catch (RefusedException refused) {
            throw new SQLTransientConnectionException(ledger.refusal(refused), refused);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new SQLException("Interrupted while waiting for a connection", e);
        } catch (RuntimeException | LinkageError e) {
            ledger.fault(e);
            return null;
        }
    }

    private Connection lend(Resource.@Nullable Use use, Connection connection) {
        return use == null
                ? connection
                : ledger.lend(
                        use, connection, loan -> (Connection) connections.proxy(new LentConnection(connection, loan)));
    }

    static boolean leadsToGated(Wrapper wrapper) {
        try {
            return wrapper instanceof Gated || wrapper.isWrapperFor(Gated.class);
        } catch (SQLException | RuntimeException | AbstractMethodError unsupported) {
            return false;
        }
    }

    private static boolean isClosed(Connection connection) {
        try {
            return connection.isClosed();
        } catch (SQLException broken) {
            return true;
        }
    }
}
