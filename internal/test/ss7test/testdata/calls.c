#include "peer.h"

#define CICS 4096
#define MAX_RULES 32
#define GROUP 32
#define IS(a, b) (strcmp(a, b) == 0)

/* libss7's record of each circuit that has one. It outlives a call, and is used again. */
static struct isup_call *records[CICS];

static struct rule {
	char prefix[32], action[32];
} rules[MAX_RULES];
static int rule_count;
static bool ignoring_grs;

/* The call that is to cross the next IAM. */
static struct {
	bool armed;
	int cic; /* or -1 for any */
	char called[32], calling[32];
} crossing;

static struct isup_call *record(int cic)
{
	if (!records[cic])
		records[cic] = isup_new_call(stack, cic, far_pc, 0);
	return records[cic];
}

static void forget(int cic)
{
	if (records[cic])
		isup_clear_callflags(stack, records[cic], ISUP_CALL_CONNECTED | ISUP_CALL_PENDING | ISUP_SENT_REL);
}

static void on_freed(struct ss7 *unused, struct isup_call *c, int lock)
{
	for (int cic = 0; cic < CICS; cic++)
		if (records[cic] == c)
			records[cic] = NULL;
}

static void on_not_in_service(struct ss7 *unused, int cic, unsigned pc)
{
}

static int on_hangup(struct ss7 *unused, int cic, unsigned pc, int cause, int action)
{
	if (action != SS7_HANGUP_REEVENT_IAM) {
		printf("unexpected %d\n", cic);
		return SS7_CIC_IDLE;
	}
	printf("yielded %d\n", cic);
	forget(cic);
	isup_event_iam(stack, records[cic], pc);
	return SS7_CIC_USED;
}

void calls_init(void)
{
	ss7_set_call_null(on_freed);
	ss7_set_notinservice(on_not_in_service);
	ss7_set_hangup(on_hangup);
}

static int place(int cic, const char *called, const char *calling)
{
	/* A fresh record, since a used one would lend this call the last one's parameters. */
	if (records[cic])
		isup_free_call(stack, records[cic]);
	struct isup_call *c = records[cic] = isup_new_call(stack, cic, far_pc, 1);
	isup_set_called(c, called, SS7_NAI_NATIONAL, stack);
	isup_set_calling_party_category(c, 10); /* an ordinary subscriber */
	if (*calling)
		isup_set_calling(c, calling, SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED, SS7_SCREENING_NETWORK_PROVIDED);
	return isup_iam(stack, c);
}

/* Sees each signal unit before libss7 does, which is the moment for a dual seizure. */
void call_preview(const unsigned char *unit, int length)
{
	enum { SIO = 3, CIC = 8, TYPE = 10 };
	if (!crossing.armed || length <= TYPE || (unit[SIO] & 0x0f) != 5 || unit[TYPE] != 1)
		return;
	int cic = unit[CIC] | (unit[CIC + 1] & 0x0f) << 8;
	if (crossing.cic < 0 || crossing.cic == cic) {
		crossing.armed = false;
		printf("crossed %d\n", cic);
		place(cic, crossing.called, crossing.calling);
	}
}

static void offered(ss7_event_iam *iam)
{
	const char *action = "answer";
	for (struct rule *r = rules; r < rules + rule_count; r++)
		if (strncmp(iam->called_party_num, r->prefix, strlen(r->prefix)) == 0)
			action = r->action;
	iam->called_party_num[strcspn(iam->called_party_num, "#")] = '\0'; /* ST */
	printf("IAM %d %s %s\n", iam->cic, iam->called_party_num, iam->calling_party_num);
	records[iam->cic] = iam->call;
	if (IS(action, "busy"))
		isup_rel(stack, iam->call, 17);
	if (IS(action, "ring") || IS(action, "answer"))
		isup_acm(stack, iam->call);
	if (IS(action, "answer"))
		isup_anm(stack, iam->call);
}

static struct isup_call *report(const char *name, int cic, struct isup_call *c)
{
	printf("%s %d\n", name, cic);
	return records[cic] = c;
}

/* Reports a group message, with the circuits whose status bit is set. */
static struct isup_call *report_group(const char *name, ss7_event_cicrange *g, bool typed, bool status)
{
	printf("%s %d %d", name, g->startcic, g->endcic);
	if (typed)
		printf(g->type ? " hardware" : " maintenance");
	for (int cic = g->startcic; status && cic <= g->endcic; cic++)
		if (g->status[cic - g->startcic])
			printf(" %d", cic);
	puts("");
	return records[g->startcic] = g->call;
}

void call_event(ss7_event *e)
{
	unsigned char none[256] = {0};
	switch (e->e) {
	case ISUP_EVENT_IAM: offered(&e->iam); break;
	case ISUP_EVENT_ACM: report("ACM", e->acm.cic, e->acm.call); break;
	case ISUP_EVENT_CPG: report("CPG", e->cpg.cic, e->cpg.call); break;
	case ISUP_EVENT_ANM: report("ANM", e->anm.cic, e->anm.call); break;
	case ISUP_EVENT_CON: report("CON", e->con.cic, e->con.call); break;
	case ISUP_EVENT_RLC: report("RLC", e->rlc.cic, e->rlc.call); break;
	case ISUP_EVENT_BLA: report("BLA", e->bla.cic, e->bla.call); break;
	case ISUP_EVENT_UBA: report("UBA", e->uba.cic, e->uba.call); break;
	case ISUP_EVENT_UCIC: report("UCIC", e->ucic.cic, e->ucic.call); break;
	case ISUP_EVENT_BLO: isup_bla(stack, report("BLO", e->blo.cic, e->blo.call)); break;
	case ISUP_EVENT_UBL: isup_uba(stack, report("UBL", e->ubl.cic, e->ubl.call)); break;
	case ISUP_EVENT_GRA: report_group("GRA", &e->gra, false, true); break;
	case ISUP_EVENT_CGBA: report_group("CGBA", &e->cgba, true, true); break;
	case ISUP_EVENT_CGUA: report_group("CGUA", &e->cgua, true, true); break;
	case ISUP_EVENT_CGB: isup_cgba(stack, report_group("CGB", &e->cgb, true, true), e->cgb.endcic, e->cgb.status); break;
	case ISUP_EVENT_CGU: isup_cgua(stack, report_group("CGU", &e->cgu, true, true), e->cgu.endcic, e->cgu.status); break;
	case ISUP_EVENT_REL:
		printf("REL %d %d\n", e->rel.cic, e->rel.cause);
		isup_rlc(stack, records[e->rel.cic] = e->rel.call);
		break;
	case ISUP_EVENT_RSC:
		isup_rlc(stack, report("RSC", e->rsc.cic, e->rsc.call));
		forget(e->rsc.cic);
		break;
	case ISUP_EVENT_GRS:
		report_group("GRS", &e->grs, false, false);
		if (ignoring_grs)
			break;
		isup_gra(stack, e->grs.call, e->grs.endcic, none);
		for (int cic = e->grs.startcic; cic <= e->grs.endcic && cic < CICS; cic++)
			forget(cic);
		break;
	default: printf("other %s\n", ss7_event2str(e->e));
	}
}

static int send_group(const char *verb, int first, int last, bool hardware)
{
	unsigned char all[GROUP];
	memset(all, 1, sizeof all);
	if (last < first || last >= first + GROUP || last >= CICS)
		return -1;
	for (int cic = first; cic <= last && (IS(verb, "grs") || (IS(verb, "cgb") && hardware)); cic++)
		forget(cic);
	if (IS(verb, "grs"))
		return isup_grs(stack, record(first), last);
	return (IS(verb, "cgb") ? isup_cgb : isup_cgu)(stack, record(first), last, all, hardware);
}

bool call_command(const char *verb, const char *a, const char *b, const char *c)
{
	int cic = atoi(a), result = -1;
	if (IS(verb, "on") && rule_count < MAX_RULES && (IS(b, "answer") || IS(b, "ring") || IS(b, "busy") || IS(b, "ignore"))) {
		strcpy(rules[rule_count].prefix, a);
		strcpy(rules[rule_count++].action, b);
		return true;
	}
	if (IS(verb, "ignore") && IS(a, "grs"))
		return ignoring_grs = true;
	if (cic < 0 || cic >= CICS)
		return false;
	if (IS(verb, "cross")) {
		crossing.cic = IS(a, "any") ? -1 : cic;
		strcpy(crossing.called, b);
		strcpy(crossing.calling, c);
		return crossing.armed = true;
	}
	if (IS(verb, "call")) result = place(cic, b, c);
	if (IS(verb, "answer")) result = isup_anm(stack, record(cic));
	if (IS(verb, "release")) result = isup_rel(stack, record(cic), *b ? atoi(b) : 16);
	if (IS(verb, "rsc")) result = isup_rsc(stack, record(cic));
	if (IS(verb, "blo")) result = isup_blo(stack, record(cic));
	if (IS(verb, "ubl")) result = isup_ubl(stack, record(cic));
	if (IS(verb, "grs") || IS(verb, "cgb") || IS(verb, "cgu")) result = send_group(verb, cic, atoi(b), IS(c, "hardware"));
	return result >= 0;
}
