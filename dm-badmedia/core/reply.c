// SPDX-License-Identifier: GPL-2.0-or-later
#include "listing.h"
#include "reply.h"

/* A page of the longest rules still fits libdevmapper's first buffer of 16 KiB. */
#define RULES_PER_PAGE 128

void bm_reply_add(struct bm_reply *reply, const char *format, ...)
{
	u32 room = reply->size - reply->length;
	va_list arguments;

	if (!room)
		return;
	va_start(arguments, format);
	reply->length += min_t(u32, vsnprintf(reply->text + reply->length, room, format, arguments), room - 1);
	va_end(arguments);
}

static void emit(struct bm_reply *reply, const struct bm_statement *s)
{
	struct bm_text line;

	bm_statement_format(s, &line);
	bm_reply_add(reply, "%s\n", line.text);
}

static void query(struct bm_reply *reply, const struct bm_profile *profile, u64 block)
{
	struct bm_statement s;
	struct bm_rule rule;

	bm_rules_at(&profile->rules, block, &rule);
	if (rule.kind == BM_GOOD)
		rule.last = block;
	bm_statement_from_rule(&s, &rule);
	emit(reply, &s);

	bm_rules_at(&profile->write_rules, block, &rule);
	bm_statement_from_write_rule(&s, &rule);
	if (rule.kind != BM_GOOD)
		emit(reply, &s);
}

/* Gives the first rule that ends at or after *@position, and moves that to the rule's start. */
static bool next_rule(const struct bm_rules *rules, const struct bm_rules *write_rules,
		      u64 *position, struct bm_statement *s)
{
	struct bm_rule rule;

	if (bm_rules_next(rules, *position, &rule)) {
		bm_statement_from_rule(s, &rule);
		*position = rule.first;
		return true;
	}
	if (!write_rules ||
	    !bm_rules_next(write_rules, *position - min(*position, BM_DUMP_WRITE_RULES), &rule))
		return false;
	bm_statement_from_write_rule(s, &rule);
	*position = BM_DUMP_WRITE_RULES + rule.first;
	return true;
}

static void emit_page(struct bm_reply *reply, const struct bm_rules *rules,
		      const struct bm_rules *write_rules, u64 position)
{
	struct bm_statement s;
	u32 count = 0;

	for (; next_rule(rules, write_rules, &position, &s); position += s.args[1]) {
		if (count++ == RULES_PER_PAGE) {
			bm_reply_add(reply, "# next %llu\n", position);
			break;
		}
		emit(reply, &s);
	}
}

static void dump(struct bm_reply *reply, const struct bm_profile *profile, u64 position)
{
	struct bm_statement s;
	u32 cursor = 0;

	while (!position && bm_profile_next_setting(profile, &cursor, &s))
		emit(reply, &s);
	emit_page(reply, &profile->rules, &profile->write_rules, position);
}

void bm_reply_answer(struct bm_reply *reply, const struct bm_live *live,
		     const struct bm_statement *question)
{
	/* An empty answer is still a string. */
	bm_reply_add(reply, "%s", "");
	if (question->keyword == BM_KEY_QUERY)
		query(reply, live->profile, question->args[0]);
	else if (question->keyword == BM_KEY_DUMP)
		dump(reply, live->profile, question->args[0]);
	else if (question->keyword == BM_KEY_DUMP_WEAR)
		emit_page(reply, &live->drive.surface.wear, NULL, question->args[0]);
	else
		bm_reply_add(reply, "%s", live->last_error.text);
}

void bm_reply_status(struct bm_reply *reply, const struct bm_live *live, u32 waiting)
{
	const struct bm_ranges *rules = &live->profile->rules.ranges;
	const struct bm_ranges *write_rules = &live->profile->write_rules.ranges;
	const struct bm_settings *set = &live->profile->settings;
	const struct bm_drive *drive = &live->drive;

	bm_reply_add(reply, "rules=%u reads=%llu failed=%llu modelled_ns=%llu",
		     rules->count + write_rules->count, drive->reads, drive->failed, drive->modelled_ns);
	bm_reply_add(reply, " head=%llu seek_blocks=%llu worn=%llu slowed=%d", drive->head.block,
		     drive->seek_blocks, drive->surface.worn, drive->slow_blocks && set->slowdown_errors);
	bm_reply_add(reply, " waiting=%u refused=%llu enabled=%d staging=%d", waiting, live->refused,
		     live->enabled, !!READ_ONCE(live->staged));
	if (live->speed == BM_SPEED_MAX)
		bm_reply_add(reply, " speed=max");
	else
		bm_reply_add(reply, " speed=%u", live->speed);
	bm_reply_add(reply, " overhead_ns=%llu generation=%llu rule_bytes=%llu", live->overhead_ns,
		     live->generation, bm_ranges_bytes(rules) + bm_ranges_bytes(write_rules));
	bm_reply_add(reply, " corrupted=%llu writes=%llu failed_writes=%llu lost_writes=%llu",
		     drive->corrupted, drive->writes, drive->failed_writes, drive->lost_writes);
	bm_reply_add(reply, " offline=%d hits=%llu flushes=%llu", bm_drive_offline(drive, set), drive->hits,
		     drive->flushes);
}
