package meterflow.ledger;

import java.math.BigDecimal;

/**
 * A revision with what it changes in the books. Its delta may be 0.00, as when only the rate of VAT is corrected.
 *
 * @param vat the VAT of the new amount at the new rate, less that of the old amount at the old rate. It is exact, so
 *     that a line's bookings add up to its VAT; an invoice rounds their sum
 */
record Booking(Revision revision, BigDecimal vat) {

    /** {@code previous} is null for a line's first revision. */
    static Booking of(Revision revision, Revision previous) {
        return new Booking(revision, revision.vat().subtract(previous == null ? BigDecimal.ZERO : previous.vat()));
    }
}
