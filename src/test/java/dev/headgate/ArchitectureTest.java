package dev.headgate;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.syntax.ArchRuleDefinition;
import java.util.Arrays;
import java.util.Random;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.headgate");

    @ParameterizedTest
    @CsvSource({
        "wire,",
        "daemon,",
        "page,wire",
        "diagnosis,wire",
        "admission,wire diagnosis",
        "gate,wire daemon page diagnosis admission control metrics",
        "metrics,wire estimate control",
        "ingest,wire",
        "estimate,wire diagnosis",
        "model,",
        "simulate,wire admission",
        "control,wire diagnosis estimate model simulate",
        "actuate,wire daemon",
        "agent,wire daemon page diagnosis metrics ingest estimate model simulate control actuate",
        "proxy,wire gate agent",
        "study,wire page diagnosis admission ingest estimate model simulate control"
    })
    void aPackageImportsOnlyThoseBelowIt(String name, String below) {
        String[] allowed = (name + (below == null ? "" : " " + below)).split(" ", -1);
        ArchRuleDefinition.noClasses()
                .that()
                .resideInAPackage("dev.headgate." + name + "..")
                .should()
                .dependOnClassesThat(JavaClass.Predicates.resideInAPackage("dev.headgate..")
                        .and(JavaClass.Predicates.resideOutsideOfPackages(Arrays.stream(allowed)
                                .map(each -> "dev.headgate." + each + "..")
                                .toArray(String[]::new))))
                .check(SOURCE);
    }

    @Test
    void theCoreHasNoClockThreadOrInputAndOutput() {
        ArchRuleDefinition.noClasses()
                .that()
                .resideInAnyPackage(
                        "..headgate.admission..",
                        "..headgate.diagnosis..",
                        "..headgate.estimate..",
                        "..headgate.model..",
                        "..headgate.simulate..",
                        "..headgate.control..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "java.io..", "java.nio..", "java.net..", "java.time..", "java.util.concurrent..", "org.slf4j..")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(Thread.class, Random.class)
                .orShould()
                .callMethod(System.class, "nanoTime")
                .orShould()
                .callMethod(System.class, "currentTimeMillis")
                .orShould()
                .callMethod(Math.class, "random")
                .orShould()
                .callConstructor(SplittableRandom.class)
                .check(SOURCE);
    }
}
