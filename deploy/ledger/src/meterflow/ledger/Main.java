package meterflow.ledger;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.sql.SQLException;
import java.util.List;
import org.apache.kafka.common.KafkaException;

/** The example ledger's commands. */
public final class Main {
    private static final String USAGE = """
            usage: run.sh COMMAND [OPTION VALUE]...

              sync     Book the billing topic up to its end, and show the lines
              follow   Book and print revisions as they come
              show     Show the lines, with no broker
              journal  Show what each revision booked, and its VAT, with no broker
              send     Send readings from standard input, as lines of POINT,TIME,ENERGY,UNIT[,REVISION]
              lint     Compile, and run Checkstyle

              --db FILE             The SQLite file [ledger.db]
              --brokers HOST:PORT   [METERFLOW_BROKERS, or 127.0.0.1:9092]
              --prefix NAME         [METERFLOW_PREFIX, or meterflow]
              --properties FILE     More settings of Kafka's client, such as TLS and SASL
              --customer ID         Show only this customer's lines
              --period PERIOD       Show only this month's or year's lines
            """;

    private Main() {}

    public static void main(String[] arguments) throws InterruptedException {
        try {
            if (arguments.length == 0) {
                throw new IllegalArgumentException("a command is missing");
            }
            run(arguments[0], Options.parse(List.of(arguments).subList(1, arguments.length)));
        } catch (IllegalArgumentException wrong) {
            System.err.print("error: " + wrong.getMessage() + "\n" + USAGE);
            System.exit(2);
        } catch (Refusal | IOException | SQLException | KafkaException failure) {
            System.err.println("error: " + (failure instanceof Refusal ? failure.getMessage() : failure));
            if (failure.getCause() != null) {
                System.err.println("cause: " + failure.getCause());
            }
            System.exit(1);
        }
    }

    private static void run(String command, Options options) throws IOException, SQLException, InterruptedException {
        switch (command) {
            case "sync" -> {
                try (var ledger = new Ledger(options.database());
                        var reader = new BillingReader(options, ledger, booking -> { })) {
                    reader.sync();
                    Report.lines(ledger.lines(options.customer(), options.period()));
                }
            }
            case "follow" -> {
                try (var ledger = new Ledger(options.database());
                        var reader = new BillingReader(options, ledger, Report::booking)) {
                    reader.follow();
                }
            }
            case "show" -> {
                try (var ledger = existingLedger(options)) {
                    Report.lines(ledger.lines(options.customer(), options.period()));
                }
            }
            case "journal" -> {
                try (var ledger = existingLedger(options)) {
                    Report.journal(ledger.bookings(options.customer(), options.period()));
                }
            }
            case "send" -> {
                List<String> lines = new String(System.in.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
                System.err.println("sent " + new ReadingSender(options).send(lines) + " readings");
            }
            case "help", "--help", "-h" -> System.out.print(USAGE);
            default -> throw new IllegalArgumentException("there is no command " + command);
        }
    }

    private static Ledger existingLedger(Options options) throws SQLException {
        if (!Files.exists(options.database())) {
            throw new Refusal("there is no ledger in %s; `sync` makes one", options.database());
        }
        return new Ledger(options.database());
    }
}
