package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvImportTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "id,full name\n007,\"a, \"\"b\"\"\nc\"\n1e3,1.50\n",
                "\ufeffid,full name\r\n007,\"a, \"\"b\"\"\nc\"\r\n1e3,1.50",
                "id,full name\r007,\"a, \"\"b\"\"\nc\"\r1e3,1.50\r",
                "id;full name\n007;\"a, \"\"b\"\"\nc\"\n1e3;1.50\n",
                "id\tfull name\n007\t\"a, \"\"b\"\"\nc\"\n1e3\t1.50\n",
                "id|full name\n007|\"a, \"\"b\"\"\nc\"\n1e3|1.50\n",
                "sep=:\nid:full name\n007:\"a, \"\"b\"\"\nc\"\n1e3:1.50\n",
                "\"id\",\"full name\"\n\"007\",\"a, \"\"b\"\"\nc\"\n\"1e3\",\"1.50\"\n\"\",\"\"\n",
                "id, full name\n007, \"a, \"\"b\"\"\nc\"\n1e3, 1.50\n",
                "id,full name,\n007,\"a, \"\"b\"\"\nc\",\n1e3,1.50,\n,,\n",
                "id,full name\n007,\"a, \"\"b\"\"\nc\",\n1e3,1.50,\n",
                "\n\nid,full name\n\n007,\"a, \"\"b\"\"\nc\"\n   \n,\n1e3,1.50\n\n",
                "\"Staff\" list, May\n\nid,full name\n007,\"a, \"\"b\"\"\nc\"\n1e3,1.50\n",
                "Staff;\n;\nid;full name\n007;\"a, \"\"b\"\"\nc\"\n1e3;1.50\n",
                "id,full name,x\n007,\"a, \"\"b\"\"\nc\",\n1e3,1.50,y\n"
            })
    void everyOrdinaryFormGivesTheSamePairs(String file) {
        assertThat(Imported.from(file, "--key", "id", "--value", "full name").outcome())
                .containsExactly("007=a, \"b\"\nc", "1e3=1.50");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Full Name", "FULL_NAME", " full  name ", "fullname", "full\u00a0name"})
    void findsAColumnInAnyCaseOrSpacing(String header) {
        assertThat(Imported.from("ID," + header + "\n1,Ada\n", "--key=id", "--value=full name")
                        .outcome())
                .containsExactly("1=Ada");
    }

    @Test
    void storesAWholeRowAsAnObjectOfStrings() {
        assertThat(Imported.from(",id ,n,note\n0,7,1.0,\"\\\t\r\n😀\"\n", "--key=id")
                        .outcome())
                .containsExactly("7={\"column 1\":\"0\",\"id\":\"7\",\"n\":\"1.0\",\"note\":\"\\\\\\t\\r\\n😀\"}");
    }

    @Test
    void passesOverATitleThatNamesTheKeyAndSaysSo() {
        Imported imported = Imported.from("Sorted by,id\nid,a,b\n1,2,3\n", "--key=id");
        assertThat(imported.outcome()).containsExactly("1={\"id\":\"1\",\"a\":\"2\",\"b\":\"3\"}");
        assertThat(imported.remarks()).singleElement().asString().startsWith("line 2 was taken as the header");
    }

    @Test
    void neverTakesADataRowForTheHeaderBecauseAnEarlierRowIsBad() {
        assertThat(Imported.from("id,v\n1,2,3\nid,x\n4,5\n", "--key=id").error())
                .startsWith("f, line 2:");
    }

    @Test
    void neverTakesADataRowForTheHeaderBecauseOfWhatItHolds() {
        assertThat(Imported.from("key,value\nk,a;key;value;b\n").outcome()).containsExactly("k=a;key;value;b");
        String schema = "field,type\nname,text\nid,number\nage,number\n";
        assertThat(Imported.from(schema, "--key=id").outcome())
                .singleElement()
                .asString()
                .contains("line 3", "--skip 2");
        assertThat(Imported.from(schema, "--key=id", "--value=number", "--skip=2")
                        .outcome())
                .containsExactly("age=number");
    }

    @ParameterizedTest
    @ValueSource(strings = {"n,ключ\n1,2\n", "\nключ,n\n2,1\n"})
    void blamesTheEncodingForAHeaderThatItHides(String text) {
        byte[] bytes = text.getBytes(Charset.forName("windows-1251"));
        assertThat(Imported.from(new ByteArrayInputStream(bytes), "--key=ключ").error())
                .contains("is not UTF-8");
    }

    @Test
    void keepsDoubtfulRowsAndRemarksOnThem() {
        Imported imported = Imported.from("id,v\n a,1 \nid,v\nTotal,1\n", "--key=id", "--value=v");
        assertThat(imported.outcome()).containsExactly(" a=1 ", "id=v", "Total=1");
        assertThat(imported.remarks())
                .satisfiesExactly(
                        remark -> assertThat(remark).startsWith("line 2:").contains("--trim"),
                        remark -> assertThat(remark).startsWith("line 3:").contains("repeats the header"),
                        remark -> assertThat(remark).startsWith("line 4:").contains("totals"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            id,v/1,2       ~ --value=v          ~ no column is named 'key' ~ --key=id
            id,v,v/1,2,3   ~ --key=id --value=v ~ --columns   ~ --skip=1 --columns=id,v,w
            1,2            ~ --key=id --value=v ~ --columns   ~ --columns=id,v
            id:v/1:2       ~ --key=id --value=v ~ --delimiter ~ --delimiter=:
            id,v,w/1,2     ~ --key=id --value=v ~ --pad       ~ --pad
            id,v,w/1,2,"a  ~ --key=id --value=v ~ --no-quotes ~ --no-quotes
            """)
    void aFlagSettlesWhatIsRefused(String file, String options, String named, String settling) {
        String text = file.replace('/', '\n');
        assertThat(Imported.from(text, options.split(" ")).error()).contains(named);
        assertThat(Imported.from(text, (options + " " + settling).split(" ")).outcome())
                .containsExactly("1=2");
    }

    @Test
    void asksWhereTheKeyOrTheDelimiterIsInDoubt() {
        assertThat(Imported.from("Title\nid;name\n1;a\n").error()).contains("--key", "line 2 has 'id', 'name'");
        assertThat(Imported.from("id,a;id\n1,2;3\n", "--key=id").error()).contains("',' or by ';'", "--delimiter");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '~', textBlock = """
            c           ~ has 1 cell
            c,3,4       ~ has 3 cells
            c,3,        ~ has 3 cells
            ,3          ~ the key is empty
            c,"3        ~ not closed
            c,"3"4      ~ text follows the quote
            c,?,value_base64 ~ not Base64
            """)
    void reportsABadRowWithItsLineAfterTheGoodOnes(String row, String problem) {
        Imported imported = Imported.from("key,value\na,\"1\n\"\nb,2\n" + row + "\nd,4\n");
        assertThat(imported.rows()).hasSize(2);
        assertThat(imported.error()).startsWith("f, line 5: ").contains(problem);
    }

    @Test
    void refusesAKeyOrValueOneByteOverItsLimit() {
        String key = "k".repeat(16 << 10);
        String value = "v".repeat(16 << 20);
        assertThat(Imported.from("key,value\n" + key + ",1\n" + key + "k,1\n").error())
                .contains("line 3", "16385 bytes");
        assertThat(Imported.from("key,value\nk," + value + "\nk,v" + value).error())
                .contains("line 3", "16.0 MiB");
    }

    @Test
    void givesUpOnAnOpenQuoteBeforeMemoryRunsOut() {
        InputStream endless = new InputStream() {
            private long count;

            @Override
            public int read() {
                return ++count % 1000 == 0 ? '\n' : 'x';
            }

            @Override
            public int read(byte[] target, int offset, int length) {
                for (int i = 0; i < length; i++) {
                    target[offset + i] = (byte) read();
                }
                return length;
            }
        };
        InputStream start = new ByteArrayInputStream("key,value\na,\"".getBytes(UTF_8));
        assertThat(Imported.from(new SequenceInputStream(start, endless)).error())
                .contains("line 2", "not closed");
    }
}
