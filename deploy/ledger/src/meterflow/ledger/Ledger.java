package meterflow.ledger;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * The database. Revisions and the offset that follows them are one transaction, so after any crash the ledger holds
 * exactly the events before its offsets.
 */
final class Ledger implements AutoCloseable {
    // SQLite's DECIMAL is a float, so amounts are text. In another database, use DECIMAL(22, 2).
    private static final List<String> SETUP = List.of(
            "PRAGMA busy_timeout = 30000",
            "PRAGMA journal_mode = WAL",
            "CREATE TABLE IF NOT EXISTS source (one INTEGER PRIMARY KEY CHECK (one = 1), topic_id TEXT NOT NULL)",
            "CREATE TABLE IF NOT EXISTS offsets (part INTEGER PRIMARY KEY, next_offset INTEGER NOT NULL)",
            """
            CREATE TABLE IF NOT EXISTS revisions (
                line TEXT NOT NULL, revision INTEGER NOT NULL, point TEXT NOT NULL, customer TEXT NOT NULL,
                period TEXT NOT NULL, kind TEXT NOT NULL, code TEXT NOT NULL, amount TEXT NOT NULL,
                delta TEXT NOT NULL, currency TEXT NOT NULL, vat_percent TEXT, provisional INTEGER NOT NULL,
                issued_at TEXT NOT NULL, due TEXT, reason TEXT NOT NULL, PRIMARY KEY (line, revision))
            """,
            """
            CREATE VIEW IF NOT EXISTS lines AS SELECT * FROM revisions AS r
            WHERE revision = (SELECT MAX(revision) FROM revisions WHERE line = r.line)
            """);

    private static final String OF_CUSTOMER_AND_PERIOD =
            " WHERE ? IN ('', customer) AND ? IN ('', period, SUBSTR(period, 1, 4)) ORDER BY line, revision";

    private final Connection database;

    Ledger(Path file) throws SQLException {
        database = DriverManager.getConnection("jdbc:sqlite:" + file);
        for (String sql : SETUP) {
            execute(sql);
        }
    }

    /** Offsets mean nothing in another topic, even one of the same name, so the first topic's id is kept. */
    void bindTo(String topic, String topicId) throws SQLException {
        execute("INSERT INTO source VALUES (1, ?) ON CONFLICT DO NOTHING", topicId);
        try (PreparedStatement query = prepare("SELECT 1 FROM source WHERE topic_id = ?", topicId);
                ResultSet row = query.executeQuery()) {
            if (!row.next()) {
                throw new Refusal("%s is not the topic that this ledger was filled from; give another --db", topic);
            }
        }
    }

    long nextOffset(int partition) throws SQLException {
        try (PreparedStatement query = prepare("SELECT next_offset FROM offsets WHERE part = ?", partition);
                ResultSet row = query.executeQuery()) {
            return row.next() ? row.getLong(1) : 0;
        }
    }

    /** Books the revisions that a partition holds from one offset up to another: all of them, or none. */
    List<Booking> book(int partition, long from, long to, List<Revision> revisions) throws SQLException {
        database.setAutoCommit(false);
        try {
            // Writing first takes the lock, so of two processes that read the same events only one books them.
            execute("INSERT INTO offsets VALUES (?, 0) ON CONFLICT DO NOTHING", partition);
            if (nextOffset(partition) != from) {
                throw new Refusal("another process is filling this ledger");
            }
            execute("UPDATE offsets SET next_offset = ? WHERE part = ?", to, partition);
            List<Booking> bookings = new ArrayList<>();
            for (Revision revision : revisions) {
                Revision previous = newest(revision.line());
                checkOrder(revision, previous);
                insert(revision);
                bookings.add(Booking.of(revision, previous));
            }
            database.commit();
            return bookings;
        } finally {
            // After a commit this undoes nothing. Without it, leaving the mode would commit half a batch.
            database.rollback();
            database.setAutoCommit(true);
        }
    }

    /** Null if the line is new. */
    private Revision newest(String line) throws SQLException {
        List<Revision> found = select("SELECT * FROM lines WHERE line = ?", line);
        return found.isEmpty() ? null : found.get(0);
    }

    /** A repeat is told by its number. The same amount again is none, since a delta may be 0.00. */
    private static void checkOrder(Revision next, Revision previous) {
        int expected = previous == null ? 1 : previous.number() + 1;
        BigDecimal before = previous == null ? BigDecimal.ZERO : previous.amount();
        if (next.number() != expected) {
            throw new Refusal("%s is out of order: revision %d should come next", next.id(), expected);
        }
        if (before.add(next.delta()).compareTo(next.amount()) != 0) {
            throw new Refusal("%s does not add up: %s and %s are not %s",
                    next.id(), before, next.delta(), next.amount());
        }
    }

    private void insert(Revision it) throws SQLException {
        String vat = it.vatPercent() == null ? null : it.vatPercent().stripTrailingZeros().toPlainString();
        execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                it.line(), it.number(), it.point(), it.customer(), it.period(), it.kind(), it.code(),
                it.amount().toPlainString(), it.delta().toPlainString(), it.currency(), vat, it.provisional(),
                it.issuedAt().toString(), Objects.toString(it.due(), null), it.reason());
    }

    /** Each line's newest revision. An empty customer or period stands for all, and a year includes its months. */
    List<Revision> lines(String customer, String period) throws SQLException {
        return select("SELECT * FROM lines" + OF_CUSTOMER_AND_PERIOD, customer, period);
    }

    /** Every revision of those lines. */
    List<Booking> bookings(String customer, String period) throws SQLException {
        List<Booking> bookings = new ArrayList<>();
        Revision previous = null;
        for (Revision revision : select("SELECT * FROM revisions" + OF_CUSTOMER_AND_PERIOD, customer, period)) {
            bookings.add(Booking.of(revision, revision.number() == 1 ? null : previous));
            previous = revision;
        }
        return bookings;
    }

    private List<Revision> select(String sql, Object... values) throws SQLException {
        List<Revision> revisions = new ArrayList<>();
        try (PreparedStatement query = prepare(sql, values); ResultSet row = query.executeQuery()) {
            while (row.next()) {
                revisions.add(revision(row));
            }
        }
        return revisions;
    }

    private static Revision revision(ResultSet row) throws SQLException {
        String vatPercent = row.getString("vat_percent");
        String due = row.getString("due");
        return new Revision(row.getString("line"), row.getInt("revision"), row.getString("point"),
                row.getString("customer"), row.getString("period"), row.getString("kind"), row.getString("code"),
                new BigDecimal(row.getString("amount")), new BigDecimal(row.getString("delta")),
                row.getString("currency"), vatPercent == null ? null : new BigDecimal(vatPercent),
                row.getBoolean("provisional"), Instant.parse(row.getString("issued_at")),
                due == null ? null : LocalDate.parse(due), row.getString("reason"));
    }

    private void execute(String sql, Object... values) throws SQLException {
        try (PreparedStatement statement = prepare(sql, values)) {
            statement.execute();
        }
    }

    private PreparedStatement prepare(String sql, Object... values) throws SQLException {
        PreparedStatement statement = database.prepareStatement(sql);
        for (int at = 0; at < values.length; at++) {
            statement.setObject(at + 1, values[at]);
        }
        return statement;
    }

    @Override
    public void close() throws SQLException {
        database.close();
    }
}
