import io.sinterdb.client.Entry;
import io.sinterdb.client.Scan;
import io.sinterdb.client.Scanner;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.Table;

public class Example {
    public static void main(String[] args) {
        try (SinterClient client = SinterClient.connect(args.length > 0 ? args[0] : "127.0.0.1:7400")) {
            if (!client.admin().listTables().contains("metals")) {
                client.admin().createTable("metals");
            }
            Table metals = client.table("metals");
            metals.put("melts/iron", "1538");
            metals.put("melts/copper", "1085");
            System.out.println("run " + metals.increment("runs", 1));

            try (Scanner scanner = metals.scan(Scan.prefix("melts/"))) {
                for (Entry entry : scanner) {
                    System.out.println(entry.keyText() + " " + entry.valueText());
                }
            }
        }
    }
}
