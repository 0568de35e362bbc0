package io.sinterdb.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.common.reflect.ClassPath;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BuilderTest {
    private final SinterClient.Builder builder = SinterClient.builder();

    @ParameterizedTest
    @ValueSource(strings = {"", "host", "host:", ":7400", "host:0", "host:70000", "http://host:1", "a b:1", "a:1,,b:1"})
    void aMalformedSeedIsRefused(String seed) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder.seeds(seed))
                .withMessageContaining("HOST:PORT");
    }

    @Test
    void otherBadSettingsAreRefused(@TempDir Path directory) throws IOException {
        Path empty = Files.createFile(directory.resolve("empty.pem"));

        assertThatIllegalArgumentException().isThrownBy(() -> builder.deadline(Duration.ZERO));
        assertThatIllegalArgumentException().isThrownBy(() -> builder.maxPendingBytes(0));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder.tls(empty))
                .withMessageContaining("PEM");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder.token("se cret"))
                .withMessageNotContaining("cret");
        assertThatIllegalArgumentException().isThrownBy(() -> builder.seeds().build());
    }

    @Test
    void aTokenLeavesLoopbackOnlyUnderTls() {
        builder.token("secret").seeds("localhost:1,[::1]:1").build().close();

        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder.seeds("db.invalid:1").build())
                .withMessageContaining("TLS");
    }

    @Test
    void theApiShowsNoTypeOfTheProtocol() throws IOException {
        List<String> signatures = ClassPath.from(getClass().getClassLoader()).getAllClasses().stream()
                .filter(type -> type.getPackageName().equals(SinterClient.class.getPackageName()))
                .<Class<?>>map(ClassPath.ClassInfo::load)
                .filter(type -> Modifier.isPublic(type.getModifiers()))
                .flatMap(type -> Stream.concat(
                        Stream.<Executable[]>of(type.getMethods(), type.getConstructors())
                                .flatMap(Stream::of)
                                .map(Executable::toGenericString),
                        Stream.of(type.getFields()).map(Field::toGenericString)))
                .toList();

        assertThat(signatures)
                .hasSizeGreaterThan(100)
                .noneMatch(line -> line.matches(".*(proto|grpc|google|netty|\\.internal\\.).*"));
    }
}
