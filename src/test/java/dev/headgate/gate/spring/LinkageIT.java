package dev.headgate.gate.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.headgate.Child;
import dev.headgate.agent.Agent;
import dev.headgate.agent.AgentSettings;
import dev.headgate.agent.KafkaSettings;
import dev.headgate.control.settings.ControlSettings;
import dev.headgate.control.settings.Objective;
import dev.headgate.demo.Broker;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.FieldVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;

/** Every method and field that the embedded code uses of a service's libraries exists, even where no other test goes. */
class LinkageIT {
    private static final Pattern EMBEDDED = Pattern.compile("dev/headgate/(gate|metrics|wire)/.*\\.class");
    private static final Pattern LIBRARY =
            Pattern.compile("(org/springframework|jakarta|reactor|io/(grpc|micrometer|r2dbc)"
                    + "|org/apache/(kafka|tomcat|commons/dbcp2)|com/(zaxxer|fasterxml/jackson/core)|org/slf4j)/.*");

    private record Member(String owner, String signature) {}

    @ParameterizedTest
    @EnumSource
    void theJarLinksWith(Kiosk versions) throws Exception {
        Path jar = Path.of(System.getProperty("headgate.jar"));
        BootApplication.build(jar);
        List<URL> path = new ArrayList<>();
        for (String entry : versions.module().classPath("")) {
            path.add(Path.of(entry).toUri().toURL());
        }
        Set<Member> used = usedBy(jar);
        assertThat(used).anyMatch(member -> member.owner().endsWith("/KafkaProducer"));
        List<Member> missing = new ArrayList<>();
        try (URLClassLoader libraries =
                new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
            for (Member member : used) {
                if (!has(libraries, member.owner(), member.signature())) {
                    missing.add(member);
                }
            }
        }
        assertThat(missing).isEmpty();
    }

    @Test
    void theOldestGrpcAndKafkaClientsCarryRealCalls() throws Exception {
        BootApplication.build(Path.of(System.getProperty("headgate.jar")));
        try (Broker broker = new Broker(0, Map.of()).start();
                Agent agent = Agent.live(AgentSettings.of(ControlSettings.of(Objective.DEFAULT, 4)))) {
            agent.connect(KafkaSettings.of(broker.address()));
            try (Child peers = Kiosk.OLDEST.launch("devtools", "kiosk.Peers", broker.address())) {
                assertThat(peers.exitStatus()).as(peers.output()).isZero();
                assertThat(peers.output())
                        .contains("Kafka version: 3.9.1", "while full: UNAVAILABLE", "ENFORCING: hello")
                        .doesNotContain("said once");
            }
        }
    }

    private static Set<Member> usedBy(Path jar) throws IOException {
        Set<Member> used = new HashSet<>();
        MethodVisitor uses = new MethodVisitor(SpringAsmInfo.ASM_VERSION) {
            @Override
            public void visitMethodInsn(int opcode, String owner, String name, String type, boolean ofInterface) {
                used.add(new Member(owner, name + type));
            }

            @Override
            public void visitFieldInsn(int opcode, String owner, String name, String type) {
                used.add(new Member(owner, name + type));
            }

            @Override
            public void visitInvokeDynamicInsn(String name, String type, Handle bootstrap, Object... arguments) {
                for (Object argument : arguments) {
                    if (argument instanceof Handle method) {
                        used.add(new Member(method.getOwner(), method.getName() + method.getDesc()));
                    }
                }
            }
        };
        try (JarFile classes = new JarFile(jar.toFile())) {
            for (ZipEntry entry : Collections.list(classes.entries())) {
                if (EMBEDDED.matcher(entry.getName()).matches()) {
                    new ClassReader(classes.getInputStream(entry))
                            .accept(
                                    new ClassVisitor(SpringAsmInfo.ASM_VERSION) {
                                        @Override
                                        public MethodVisitor visitMethod(
                                                int access, String name, String type, String generic, String[] thrown) {
                                            return uses;
                                        }
                                    },
                                    0);
                }
            }
        }
        used.removeIf(member -> !LIBRARY.matcher(member.owner()).matches());
        return used;
    }

    /** From the bytes, since loading a class would need its library's own optional dependencies. */
    private static boolean has(ClassLoader libraries, String owner, String signature) throws IOException {
        ClassReader reader;
        try (InputStream bytes = libraries.getResourceAsStream(owner + ".class")) {
            if (bytes == null) {
                return false;
            }
            reader = new ClassReader(bytes);
        }
        Set<String> declared = new HashSet<>();
        reader.accept(
                new ClassVisitor(SpringAsmInfo.ASM_VERSION) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access, String name, String type, String generic, String[] thrown) {
                        declared.add(name + type);
                        return null;
                    }

                    @Override
                    public FieldVisitor visitField(int access, String name, String type, String generic, Object value) {
                        declared.add(name + type);
                        return null;
                    }
                },
                ClassReader.SKIP_CODE);
        boolean found = declared.contains(signature);
        if (reader.getSuperName() != null && !signature.startsWith("<init>")) {
            found = found || has(libraries, reader.getSuperName(), signature);
            for (String parent : reader.getInterfaces()) {
                found = found || has(libraries, parent, signature);
            }
        }
        return found;
    }
}
