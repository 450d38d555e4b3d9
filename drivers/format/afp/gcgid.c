/* Maps IBM's character identifiers to Unicode. */
#include "drivers/format/afp/gcgid.h"

#include <string.h>

/* Each word is the start of an identifier and then its character. Five characters tell a
 * superscript from its plain form; the rest of an identifier only picks a style. */
static const char characters[] =
    "ND011¹ ND021² ND031³ ND041⁴ ND051⁵ ND061⁶ ND071⁷ ND081⁸ ND091⁹ ND101⁰ "
    "SA001⁻ SA011⁺ SP061⁽ SP071⁾ LN011ⁿ "
    "ND0101 ND0202 ND0303 ND0404 ND0505 ND0606 ND0707 ND0808 ND0909 ND1000 "
    "NF010½ NF040¼ NF050¾ NF180⅛ NF190⅜ NF200⅝ NF210⅞ "
    "LA510æ LA520Æ LD610đ LD620Ð LD630ð LD640Ð LF510ﬀ LF530ﬁ LF550ﬂ LF570ﬃ LF590ﬄ LH610ħ LH620Ħ "
    "LI510ĳ LI520Ĳ LI610ı LL610ł LL620Ł LL630ŀ LL640Ŀ LO510œ LO520Œ LO610ø LO620Ø LS610ß "
    "LT630þ LT640Þ "
    "GA010α GB010β GD010δ GD020Δ GE010ε GF010φ GF020Φ GG010γ GG020Γ GL010λ GM010μ GO310ω GO320Ω "
    "GP010π GS010σ GS020Σ GT010τ GT610θ GT620Θ "
    "SA000− SA010+ SA020± SA030< SA040= SA050> SA060÷ SA070× SA380∩ SA450∞ SA480≡ SA520≤ SA530≥ "
    "SA540≠ SA700≈ SA790∙ SA800√ "
    "SC010¤ SC020£ SC030$ SC040¢ SC050¥ SC060₧ SC070ƒ SC200€ "
    "SD110´ SD130` SD150^ SD170¨ SD190~ SD210ˇ SD230˘ SD250˝ SD270˚ SD290˙ SD310¯ SD410¸ SD430˛ "
    "SD630· "
    "SF010┌ SF020└ SF030┐ SF040┘ SF050┼ SF060┬ SF070┴ SF080├ SF090┤ SF100─ SF110│ SF140░ SF150▒ "
    "SF160▓ SF190╡ SF200╢ SF210╖ SF220╕ SF230╣ SF240║ SF250╗ SF260╝ SF270╜ SF280╛ SF360╞ SF370╟ "
    "SF380╚ SF390╔ SF400╩ SF410╦ SF420╠ SF430═ SF440╬ SF570▄ SF580▌ SF590▐ SF600▀ SF610█ "
    "SM010# SM020% SM030& SM040* SM050@ SM060[ SM070\\ SM080] SM100‗ SM110{ SM120― SM130| SM140} "
    "SM150¯ SM170µ SM180Ω SM190° SM200º SM210ª SM240§ SM250¶ SM300← SM310→ SM320↑ SM330↓ SM340† "
    "SM350‡ SM470■ SM490⌑ SM520© SM530® SM540™ SM560‰ SM570• SM650¦ SM660¬ SM750○ "
    "SP020! SP030¡ SP040\" SP050' SP060( SP070) SP080, SP090_ SP100- SP110. SP120/ SP130: SP140; "
    "SP150? SP160¿ SP170« SP180» SP190‘ SP200’ SP210“ SP220” SP230„ SP260‚ SP270‹ SP280› SP320- "
    "SS680– SM900— SV520… ";

/* A letter's number is odd for lower case and even for upper, and its pair picks the accent. */
static const gunichar accents[] = {
    [11 / 2] = 0x301, [13 / 2] = 0x300, [15 / 2] = 0x302, [17 / 2] = 0x308, [19 / 2] = 0x303,
    [21 / 2] = 0x30C, [23 / 2] = 0x306, [25 / 2] = 0x30B, [27 / 2] = 0x30A, [29 / 2] = 0x307,
    [31 / 2] = 0x304, [41 / 2] = 0x327, [43 / 2] = 0x328,
};

static gunichar latin_letter(const char *id)
{
    if (!g_ascii_isupper(id[1]) || !g_ascii_isdigit(id[2]) || !g_ascii_isdigit(id[3]))
        return 0;

    unsigned number = (id[2] - '0') * 10 + id[3] - '0';
    unsigned pair = (number - 1) / 2;
    gunichar letter = number % 2 ? g_ascii_tolower(id[1]) : id[1];
    gunichar composed;

    if (pair == 0)
        return letter;
    if (pair < G_N_ELEMENTS(accents) && g_unichar_compose(letter, accents[pair], &composed))
        return composed;
    return 0;
}

static gunichar from_hex(const char *digits)
{
    guint64 number;

    if (!g_ascii_string_to_unsigned(digits, 16, ' ', 0x10FFFF, &number, NULL))
        return 0;
    return g_unichar_validate(number) ? number : 0;
}

gunichar gcgid_unicode(const char *id)
{
    enum {
        STEM = 5
    };

    if (strlen(id) != 8)
        return 0;
    if (g_str_has_prefix(id, "UNIC"))
        return from_hex(id + 4);
    if (g_str_has_prefix(id, "U0"))
        return from_hex(id + 1);
    if (g_str_has_prefix(id, "SP01") || g_str_has_prefix(id, "SP30"))
        return ' ';

    for (const char *word = characters; *word; word = strchr(word, ' ') + 1)
        if (memcmp(word, id, STEM) == 0)
            return g_utf8_get_char(word + STEM);
    return id[0] == 'L' ? latin_letter(id) : 0;
}
