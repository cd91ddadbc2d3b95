package dev.headgate.gate.lending;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.gate.Enforcing;
import org.junit.jupiter.api.Test;

class LedgerTest {
    @Test
    void aConnectionThatCannotBeWrappedIsGivenAsItIsAndKeepsNoUnit() throws Exception {
        try (Enforcing rig = new Enforcing()) {
            Ledger<String> ledger = new Ledger<>(rig.gate, "db", new Pool(() -> 1, () -> 1000, () -> 0), any -> false);

            String given = ledger.lend(ledger.resource().acquire(), "connection", loan -> {
                throw new NoSuchMethodError("added in a later version");
            });

            assertThat(given).isEqualTo("connection");
            assertThat(rig.figure("db", "inUse")).isZero();
        }
    }
}
