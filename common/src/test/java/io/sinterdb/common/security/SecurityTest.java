package io.sinterdb.common.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.net.InetAddresses;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecurityTest {
    private static final Tokens NONE = Tokens.parse("tokens", "");
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    @TempDir
    Path directory;

    @Test
    void aRightIncludesTheWeakerOnesOnItsTableAlone() {
        Tokens.Issued shop = NONE.issue("shop", List.of("write:orders", "read:orders", "read:prices"));

        Grants grants = Tokens.parse("tokens", "# ours\n" + shop.line() + " # web")
                .grantsOf(shop.token())
                .orElseThrow();

        assertThat(shop.line()).doesNotContain(shop.token());
        assertThat(List.of(Right.values()))
                .filteredOn(right -> grants.allows(right, "orders"))
                .containsExactly(Right.READ, Right.WRITE);
        assertThat(List.of(Right.values()))
                .filteredOn(right -> grants.allows(right, "prices"))
                .containsExactly(Right.READ);
        assertThatThrownBy(() -> grants.require(Right.READ, Grants.EVERY_TABLE))
                .hasMessage("token 'shop' has no read right on every table; use a token that has it");
    }

    @Test
    void aFaultInTheFileNeverQuotesIt() {
        Tokens.Issued shop = NONE.issue("shop", List.of("read:*"));
        for (String line :
                List.of("other " + shop.token() + " read:*", shop.line(), shop.line() + " " + shop.token())) {
            assertThatThrownBy(() -> Tokens.parse("tokens", shop.line() + "\n" + line))
                    .isInstanceOf(SettingException.class)
                    .hasMessageStartingWith("tokens, line 2: ")
                    .hasMessageNotContaining(shop.token());
        }
    }

    @Test
    void aBrokenFileKeepsTheLastTokensAndAnEmptyOneRevokesThem() throws IOException {
        Tokens.Issued shop = NONE.issue("shop", List.of("read:*"));
        Path file = Files.writeString(directory.resolve("tokens"), shop.line());
        Authenticator authenticator = new Authenticator(file);
        String basic = "Basic " + Base64.getEncoder().encodeToString(("anyone:" + shop.token()).getBytes(UTF_8));

        Files.writeString(file, "half a line");
        authenticator.reload();
        assertThat(authenticator.authenticate(basic)).hasToString("shop");
        assertThat(authenticator.problem()).contains("line 1");

        Files.writeString(file, "");
        authenticator.reload();
        assertThatThrownBy(() -> authenticator.authenticate("Bearer " + shop.token()))
                .hasMessageContaining("revoked");
        assertThat(authenticator.problem()).isEmpty();
    }

    @Test
    void listeningBeyondLoopbackTakesSecurityOrAnExplicitSetting() {
        InetAddress any = InetAddresses.forString("0.0.0.0");

        assertThat(Security.of(Settings.DEFAULTS, LOOPBACK)).isEmpty();
        assertThat(Security.of(Settings.of(Map.of("security.allow-insecure", "true")), any))
                .isEmpty();
        assertThatThrownBy(() -> Security.of(Settings.DEFAULTS, any))
                .hasMessageContainingAll("tls.identity", "zookeeper.password", "security.allow-insecure=true");
    }

    @Test
    void securityCannotBeHalfOn() {
        assertThatThrownBy(() -> Security.of(Settings.of(Map.of("tokens.file", "tokens")), LOOPBACK))
                .hasMessageEndingWith("also set tls.identity and tls.ca");
    }
}
