package meterflow.ledger;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import org.apache.avro.generic.GenericRecord;

/** What the ledger keeps of a billing event. {@code vatPercent} and {@code due} may be null. */
record Revision(String line, int number, String point, String customer, String period, String kind, String code,
        BigDecimal amount, BigDecimal delta, String currency, BigDecimal vatPercent, boolean provisional,
        Instant issuedAt, LocalDate due, String reason) {

    static Revision of(GenericRecord event) {
        return new Revision(
                event.get("line").toString(),
                (Integer) event.get("revision"),
                event.get("point").toString(),
                event.get("customer").toString(),
                event.get("period").toString(),
                event.get("kind").toString(),
                event.get("code").toString(),
                (BigDecimal) event.get("amount"),
                (BigDecimal) event.get("delta"),
                event.get("currency").toString(),
                (BigDecimal) event.get("vat_percent"),
                (Boolean) event.get("provisional"),
                (Instant) event.get("issued_at"),
                (LocalDate) event.get("due"),
                event.get("reason").toString());
    }

    String id() {
        return line + "#" + number;
    }

    /** An advance asks for money, and so does what is due during a dispute. Both include their VAT. */
    boolean isRevenue() {
        return !"advance".equals(kind);
    }

    /** It has the kind of an advance, but is never set off. */
    boolean isDueDuringDispute() {
        return "dispute_provisional".equals(code);
    }

    /** What comes on top of the whole amount, unrounded. */
    BigDecimal vat() {
        return isRevenue() && vatPercent != null ? amount.multiply(vatPercent).movePointLeft(2) : BigDecimal.ZERO;
    }
}
