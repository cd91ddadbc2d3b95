package dev.headgate.cli.run;

import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.ServiceSettings;
import dev.headgate.control.settings.Lever;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Spec;

/** A command that runs an agent, whose settings follow the configuration file. */
public abstract class AgentCommand implements Callable<Integer> {
    @Spec
    CommandLine.Model.CommandSpec spec;

    @Mixin
    ServiceOptions service = new ServiceOptions();

    @Mixin
    KafkaOptions kafka = new KafkaOptions();

    @Mixin
    HttpOptions http = new HttpOptions();

    public Map<String, String> environment = Map.of();
    Map<String, ConfigFile.Section> services = Map.of();
    ConfigWatch.@Nullable Source source;

    /** {@code lacking} are the levers that the servers do not have. */
    abstract AgentSettings settings(Set<Lever> lacking);

    /** Of the services that have their own. */
    final Map<String, ServiceSettings> ownSettings(Set<Lever> lacking) {
        Map<String, ServiceSettings> own = new HashMap<>();
        services.forEach((name, section) -> own.put(name, ServiceOptions.of(section, spec, lacking)));
        return Map.copyOf(own);
    }

    final void say(String line) {
        spec.commandLine().getErr().println(line);
    }

    final void sayMode() {
        say((service.control.enforce ? "Enforcing " : "Observing (nothing is applied without --enforce) for ")
                + service.control.slo.objective);
    }
}
