package io.sinterdb.client;

import com.google.protobuf.ByteString;

/** Conversions between bytes and text. They refuse what they could only convert by changing it. */
final class Bytes {
    private Bytes() {}

    static ByteString of(byte[] bytes) {
        return ByteString.copyFrom(bytes);
    }

    static ByteString of(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (Character.isSurrogate(text.charAt(i)) && Character.isBmpCodePoint(text.codePointAt(i++))) {
                throw new SinterException.InvalidRequest(
                        "the text has half of a surrogate pair, which UTF-8 cannot hold; pass bytes instead");
            }
        }
        return ByteString.copyFromUtf8(text);
    }

    static String text(ByteString bytes) {
        if (!bytes.isValidUtf8()) {
            throw new SinterException.Conflict("the stored bytes are not UTF-8 text; read them as bytes");
        }
        return bytes.toStringUtf8();
    }
}
