#include "tools/fanfold/filter.h"

#include "lib/fields.h"

void filter_clear(struct fanfold_filter *filter)
{
    for (const struct member *member = filter_members; member->name; member++)
        if (member->kind == MEMBER_TEXT)
            g_free(G_STRUCT_MEMBER(char *, filter, member->offset));
}

void filter_name_job(struct fanfold_filter *filter, const char *word, struct fanfold_token *token)
{
    if (word && fanfold_token_from_text(word, token) == FANFOLD_OK)
        filter->token = token;
    else
        filter->job_id = g_strdup(word);
}
