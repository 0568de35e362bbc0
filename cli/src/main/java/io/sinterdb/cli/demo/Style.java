package io.sinterdb.cli.demo;

/** Emphasis and colour, which leave text as it is unless they are on. */
record Style(boolean on) {
    String bold(String text) {
        return apply("1", text);
    }

    String faint(String text) {
        return apply("2", text);
    }

    String of(Way way, String text) {
        return apply(
                switch (way) {
                    case LOCAL_COLD -> "31";
                    case OFFLOADED_COLD -> "33";
                    case OFFLOADED_WARM -> "32";
                },
                text);
    }

    private String apply(String code, String text) {
        return on ? "\033[" + code + "m" + text + "\033[0m" : text;
    }
}
