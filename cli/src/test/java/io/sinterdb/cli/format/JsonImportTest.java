package io.sinterdb.cli.format;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The samples write {@code '} for a quotation mark. */
class JsonImportTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'key':'a','value':'é'}\n{'key':'b','value':''}\n",
                "\ufeff{'value':'\\u00e9','key':'a'}\r\n \r\n{ 'key' : 'b', 'value' : '', }",
                "// pairs\r{'Key':'a','VALUE':'é'}\r{'key_base64':'Yg==','value_base64':''}\r",
                "[\n  {\n    'key': 'a',\n    'value': 'é'\n  },\n  {'key':'b','value':''}\n]\n"
            })
    void everyOrdinaryFormGivesTheSamePairs(String file) {
        assertThat(read(file).outcome()).containsExactly("a=é", "b=");
    }

    @Test
    void keepsTheSpellingOfWhatIsNoString() {
        assertThat(read("{'key':1e3,'value':1.50}\n{'key':'o','value':{'a':[1.0, {}, null],'b':'x'}}")
                        .outcome())
                .containsExactly("1e3=1.50", "o={\"a\":[1.0,{},null],\"b\":\"x\"}");
    }

    @Test
    void takesOtherFieldsOrWholeObjects() {
        String file = "{'id':'7', 'n':12345678901234567890.10}";
        assertThat(read(file, "--key=id", "--value=n").outcome()).containsExactly("7=12345678901234567890.10");
        assertThat(read(file, "--key=id").outcome()).containsExactly("7={\"id\":\"7\",\"n\":12345678901234567890.10}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', quoteCharacter = '`', textBlock = """
            not json                                      ~ not valid JSON
            {'key':'b','value':'2'                        ~ JSON
            {'key':'b','value':'2                         ~ JSON
            'b'                                           ~ not a JSON object
            ['b','2']                                     ~ not a JSON object
            {'key':'b'}                                   ~ no field 'value'
            {'key':'','value':'2'}                        ~ the key is empty
            {'key':'b','value':null}                      ~ is null
            {'key':'b','value':'2','value':'3'}           ~ Duplicate
            {'key':'b','value':'2','value_base64':'Mg=='} ~ keep one
            {'key':'b','value_base64':'?'}                ~ not Base64
            {'key':'b','value':'\\ud83d'}                 ~ surrogate
            """)
    void reportsABadLineAfterTheGoodOnes(String line, String problem) {
        Imported imported = read("{'key':'a','value':'1'}\n\n" + line + "\n{'key':'c','value':'3'}\n");
        assertThat(imported.rows()).hasSize(1);
        assertThat(imported.error()).startsWith("f, line 3: ").contains(problem).doesNotContain("\n", "Source");
    }

    @Test
    void saysWhatItLeftOut() {
        assertThat(read("{'key':'a','value':'1','ttl':5}").remarks())
                .singleElement()
                .asString()
                .contains("--key key");
        assertThat(read("").remarks()).containsExactly("f is empty");
    }

    private static Imported read(String file, String... options) {
        return Imported.from(file.replace('\'', '"'), options);
    }
}
