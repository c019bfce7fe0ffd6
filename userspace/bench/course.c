// SPDX-License-Identifier: GPL-2.0-or-later
#include "analysis/summary.h"
#include "bench/common/digest.h"
#include "bench/course.h"
#include "bench/ideal.h"
#include "core/listing.h"
#include "import/import.h"
#include "util/memory.h"

static char *name_of(const char *source)
{
	const char *slash = strrchr(source, '/');
	char *name = xstrdup(slash ? slash + 1 : source), *dot = strrchr(name, '.');

	if (dot && dot != name && (!strcmp(dot, ".profile") || !strcmp(dot, ".recipe")))
		*dot = '\0';
	return name;
}

static u64 digest_profile(const struct bm_profile *profile)
{
	struct bm_profile_cursor cursor = { 0 };
	struct bm_statement s;
	struct bm_text line;
	u64 digest = 0;

	while (bm_profile_next(profile, &cursor, &s)) {
		bm_statement_format(&s, &line);
		digest = digest_text(digest, line.text);
	}
	return digest;
}

int course_load(struct course *course, const char *source, const struct import_options *options)
{
	*course = (struct course){
		.source = source,
		.name = name_of(source),
		.seed = options->seed.given ? options->seed.value : NO_SCORE,
	};
	if (import_profile(source, options, &course->profile)) {
		course->profile = (struct bm_profile){ 0 };
		return -1;
	}
	course->digest = digest_profile(&course->profile);
	return 0;
}

int course_survey(struct course *course)
{
	struct summary summary;

	summarise(&course->profile, &summary);
	for (size_t i = 0; i < summary.area_count; i++)
		spans_add(&course->areas, summary.areas[i].first, summary.areas[i].last);
	free(summary.areas);
	return ideal_compute(&course->profile, &course->areas, &course->ideal);
}

void course_free(struct course *course)
{
	free(course->name);
	free(course->areas.at);
	bm_profile_clear(&course->profile);
	performance_free(&course->ideal);
}
