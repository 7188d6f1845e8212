/* Counting the symbols that a text uses. */
#include "used.h"

enum { FIRST_SLOTS = 64 };

static Status grow(Entries *entries)
{
    const size_t slot_count = entries->slot_count ? 2 * entries->slot_count : FIRST_SLOTS;
    const Entries larger = {calloc(slot_count, sizeof(Entry)), slot_count, entries->count};
    if (!larger.slots)
        return NO_MEMORY;
    for (size_t i = 0; i < entries->slot_count; i++)
        if (entries->slots[i].key)
            *slot_for(&larger, entries->slots[i].key) = entries->slots[i];
    free(entries->slots);
    *entries = larger;
    return OK;
}

Status add_entry(Entries *entries, Entry entry, Bytes text)
{
    if (2 * entries->count == entries->slot_count)
        TRY(grow(entries));
    entry.size = (uint8_t)text.size;
    memcpy(entry.text, text.data, text.size);
    *slot_for(entries, entry.key) = entry;
    entries->count++;
    return OK;
}

Status plan_use(Table *table, Bytes text, bool is_line, Plan *plan)
{
    if (is_line && text.size <= SHORT_BYTES)
        return plan_line(table, text, plan);
    /* These two are the same for one code, and then the first is faster. */
    if (table->openings->code_count == 1)
        return plan_text(table, text, plan);
    TRY(plan_block(table, text, plan));
    if (last_span(plan).end == text.size)
        return OK;
    plan_free(plan); /* it has stopped early, since the block would be stored */
    return plan_text(table, text, plan);
}

static ALWAYS_INLINE Status count(Usage *usage, unsigned code, Match match, const uint8_t *text)
{
    const uint64_t key = symbol_key(code, match);
    Entry *entry = find_entry(&usage->symbols, key);
    if (entry) {
        entry->value++;
        return OK;
    }
    const Entry first = {key, .value = 1, .code = (uint8_t)code, .length = (uint8_t)match_length(match)};
    return add_entry(&usage->symbols, first, (Bytes){text, match_size(match)});
}

static Status count_part(Table *table, const Opening *opening, Bytes text, Usage *usage)
{
    const EncodeTable *lookup, *base;
    TRY(get_encode_table(table, opening->code, &lookup));
    TRY(get_encode_table(table, BASE, &base));
    usage->openings[opening - table->openings->openings] = true;
    const Parse *parse = parse_part(table->workspace, lookup, opening, text);
    for (size_t at = 0; at < parse->size;) {
        const Match match = match_at(parse, at);
        if (is_symbol(match)) {
            TRY(count(usage, opening->code, match, parse->text + at));
            at += match_size(match);
        } else {
            const Bytes character = escaped_character(parse, at);
            const Match in_base = whole_match(base, character);
            if (is_symbol(in_base))
                TRY(count(usage, BASE, in_base, character.data));
            at += character.size;
        }
    }
    return OK;
}

Status add_usage(Table *table, Bytes text, bool is_line, Usage *usage)
{
    if (!text.size)
        return OK;
    Plan plan;
    Status status = plan_use(table, text, is_line, &plan);
    for (const Span *span = plan.spans; !status && span < plan.spans + plan.count; span++) {
        const Opening *opening = is_line && span->opening ? span->opening : plain_opening(table->openings, span->code);
        status = count_part(table, opening, slice(text, span->start, span->end), usage);
    }
    plan_free(&plan);
    return status;
}
