package io.sinterdb.clustertests;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.ArchConfiguration;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The boundaries that keep the modules apart, and the servers fit for simulation. */
class ArchitectureTest {
    private static final Pattern TEST_OUTPUT = Pattern.compile("/test-classes/|-tests\\.jar|-test-[^/]*/io/sinterdb/");

    /** What the simulation runs on its one thread. It leaves out the dashboard and the benchmarks' embedded region. */
    private static final DescribedPredicate<JavaClass> SIMULATED = resideInAnyPackage(modules(
                    "regionserver compactionserver coordinator planner common.merge common.chain common.manifest"))
            .and(not(resideInAnyPackage("..dashboard..", "..embedded..")));

    private static final Pattern TIME_THREADS_OR_CHANCE = Pattern.compile(String.join(
            "|",
            "java.lang.System.(nanoTime|currentTimeMillis|identityHashCode)",
            "java.time.\\w+.(now|system\\w*)",
            "java.lang.Thread.(<init>|sleep)",
            "java.util.Timer.<init>",
            "java.util.concurrent.(Executors|ForkJoinPool|\\w*ThreadPoolExecutor|ThreadLocalRandom)\\..*",
            "java.util.concurrent.CompletableFuture.(get|join|orTimeout|completeOnTimeout|delayedExecutor)",
            "java.util.concurrent.CountDownLatch.await",
            "java.lang.Math.random",
            "java.security.SecureRandom.<init>",
            "java.util.UUID.randomUUID",
            ".*\\.(parallel|parallelStream)"));

    private static JavaClasses product;

    @BeforeAll
    static void importClasses() {
        ArchConfiguration.get().setResolveMissingDependenciesFromClassPath(false);
        product = new ClassFileImporter()
                .withImportOption(location -> !location.contains("/io/sinterdb/proto/")
                        && !TEST_OUTPUT.matcher(location.asURI().toString()).find())
                .importPackages("io.sinterdb");
    }

    @ParameterizedTest
    @CsvSource({
        "client,           proto",
        "common,           proto",
        "planner,          proto common",
        "regionserver,     proto common planner",
        "compactionserver, proto common",
        "coordinator,      proto common planner",
        "gateway,          proto common client"
    })
    void aModuleUsesOnlyThoseBelowIt(String module, String allowed) {
        noClasses()
                .that()
                .resideInAnyPackage(modules(module))
                .should()
                .dependOnClassesThat(
                        resideInAPackage("io.sinterdb..").and(not(resideInAnyPackage(modules(module + " " + allowed)))))
                .check(product);
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("io.sinterdb.(**)").should().beFreeOfCycles().check(product);
    }

    @Test
    void zooKeeperStaysBehindTheMembership() {
        noClasses()
                .that()
                .resideOutsideOfPackages(modules("common.membership common.security cli.role"))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.apache.zookeeper..", "org.apache.curator..")
                .check(product);
    }

    @Test
    void everyPackageIsNullMarkedAndNamedForAConcept() {
        assertThat(product.stream().map(JavaClass::getPackage).distinct())
                .isNotEmpty()
                .allSatisfy(found -> {
                    assertThat(found.isAnnotatedWith(NullMarked.class))
                            .as("@NullMarked on " + found.getName())
                            .isTrue();
                    assertThat(found.getRelativeName()).isNotIn("util", "utils", "misc", "impl");
                });
    }

    @Test
    void rolesTakeTimeThreadsAndChanceFromTheirEnvironment() {
        noClasses()
                .that(SIMULATED)
                .should()
                .accessTargetWhere(
                        describe("is the real clock, a thread, a wait or a die", ArchitectureTest::isUnsimulated))
                .check(product);
    }

    @Test
    void rolesReachOthersOnlyThroughTheirContext() {
        noClasses()
                .that(SIMULATED)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.sinterdb.common.transport..", "io.netty..", "io.grpc.netty..")
                .check(product);
    }

    private static boolean isUnsimulated(JavaAccess<?> access) {
        String target = access.getTargetOwner().getName() + "." + access.getName();
        String signature = access.getTarget().getFullName();
        // Under handover.mode=remote-cache a read waits for a compaction server, where it would wait for storage.
        if (access.getOrigin().getFullName().contains(".handover.Holders.fetchNow(")) {
            return false;
        }
        boolean commonPool = target.matches(".*CompletableFuture\\.\\w+Async") && !signature.contains("Executor");
        boolean unseeded = signature.matches("java.util.(Splittable)?Random.<init>\\(\\)");
        return commonPool || unseeded || TIME_THREADS_OR_CHANCE.matcher(target).matches();
    }

    private static String[] modules(String names) {
        return Arrays.stream(names.split(" ", -1))
                .map(name -> "io.sinterdb." + name + "..")
                .toArray(String[]::new);
    }
}
