package io.sinterdb.common.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.text.TextFile;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells who presents an {@code authorization} header, by the tokens file as it was last read. */
public final class Authenticator {
    private static final Logger LOG = LoggerFactory.getLogger(Authenticator.class);
    private static final String BEARER = "Bearer ";
    private static final String BASIC = "Basic ";

    private final Path file;
    private volatile Tokens tokens;
    private String text;
    private volatile String problem = "";

    Authenticator(Path file) {
        this.file = file;
        this.text = read();
        this.tokens = Tokens.parse(file.toString(), text);
    }

    /** Takes a bearer token or, for browsers, basic authentication with the token as its password. */
    public Grants authenticate(@Nullable String authorization) {
        if (authorization == null) {
            throw new ServiceException(Code.UNAUTHENTICATED, "this cluster needs a token; give one in SINTER_TOKEN");
        }
        return tokens.grantsOf(tokenIn(authorization))
                .orElseThrow(() -> new ServiceException(
                        Code.UNAUTHENTICATED, "the token is unknown or revoked; ask the cluster's operator for one"));
    }

    /** Reads the file again. A broken file leaves the last good tokens in force. */
    public synchronized void reload() {
        try {
            String current = read();
            if (!current.equals(text)) {
                tokens = Tokens.parse(file.toString(), current);
                text = current;
                LOG.info("Read new tokens from {}", file);
            }
            problem = "";
        } catch (SettingException e) {
            String found = "still using the earlier tokens: " + e.getMessage();
            if (!found.equals(problem)) {
                LOG.warn("{}", found);
            }
            problem = found;
        }
    }

    /** Why the file is not in force, or nothing. */
    public String problem() {
        return problem;
    }

    /** Another object after each change, which lets a long stream notice one cheaply. */
    Tokens tokens() {
        return tokens;
    }

    private String read() {
        try {
            return String.join("\n", TextFile.readLines(file));
        } catch (IOException e) {
            throw new SettingException("tokens.file " + e.getMessage());
        }
    }

    private static String tokenIn(String header) {
        if (header.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
            return header.substring(BEARER.length()).strip();
        }
        if (!header.regionMatches(true, 0, BASIC, 0, BASIC.length())) {
            return "";
        }
        try {
            String pair = new String(
                    Base64.getDecoder().decode(header.substring(BASIC.length()).strip()), UTF_8);
            return pair.substring(pair.indexOf(':') + 1);
        } catch (IllegalArgumentException notBase64) {
            return "";
        }
    }
}
