"""Small inputs for each target to start from. `python3 -m fuzz.seeds NAME FOLDER` writes them."""

import io
import pathlib
import struct
import sys

from PIL import Image

from harness import afp, listing, senders
from harness.afp import at, control, field, label, lnd, medium, page, place, side

KEPT = pathlib.Path(__file__).parent / "kept"


def joined(*parts):
    return b"\0".join(part.encode() if isinstance(part, str) else part for part in parts)


def records():
    lines = ["1TITLE é", " BODY\tTAB", "+____", "0TWO\fFED", "-3\rOVER", "CLOW", " " + "W" * 140]
    text = "\n".join(lines) + "\n"
    variable = afp.stream(*lines)
    spanned = b"\0\x07\1\0\xF1\xC1\xC2\0\x05\3\0\xC3\0\x05\2\0\xC4"
    yield from (joined("", text.encode(name)) for name in ("utf-8-sig", "utf-16", "utf-32", "cp037",
                                                           "cp1252"))
    yield joined("", "".join(line[:20].ljust(80) for line in lines).encode("cp037"))
    yield joined("", variable)
    yield joined("", afp.number(len(variable) + 4) + b"\0\0" + variable)
    yield joined("", afp.number(len(spanned) + 4) + b"\0\0" + spanned)
    yield joined("", afp.stream((0x8B, ""), (0x09, "A"), (0x91, "B"), (0x01, "C"), (0x89, "D")))
    yield joined("", afp.document(page(label("WORD"))))
    yield joined("", "%PDF-1.4\n%%EOF\n")
    for attrs in ("RECFM=FB\nLRECL=7\nCC=ASA", "CC=NONE\nOVERFLOW=WRAP\nFORMSIZE=(5,2)",
                  "CHARS=(GT10,GU15)\nTRC=YES\nDUPLEX=NORMAL",
                  "FCB=(8,VERIFY)\nUCS=(AN,FOLD,VERIFY)",
                  "LINECT=2\nCONTROL=DOUBLE\nINDEX=5", "ENCODING=IBM930\nRECFM=V\nMEDIA=A4"):
        yield joined(attrs, text + listing(2))


def fields(attrs, *parts):
    """As afp.c takes them."""
    def cut(part):
        if isinstance(part, str):
            return [part.encode("cp037")]
        return [b"\x5A\0\0" + each[3:] for each in afp.records(part)]

    return joined("ENCODING=IBM037\nCC=ASA\n" + attrs,
                  b"".join(each + b"\xFF<>\xFF" for part in parts for each in cut(part)))


def picture(kind):
    file = io.BytesIO()
    Image.new("L", (2, 2)).save(file, kind)
    return file.getvalue()


def afp_pages():
    def whole(*parts, **resources):
        return fields("DATATYPE=AFP", afp.resources(**resources), afp.document(*parts))

    stamp = afp.overlay(label("FORM"))
    bits = b"\xF0\x0F" * 4
    yield whole(afp.wrap("group", "G", afp.tag("ACCOUNT", "1"), page(label("A"))), page(label("B")))
    yield whole(page(afp.text(
        at(9, 9, "A"), control("DIR", 99, 4), control("DBR", 9, 2), control("RPS", 9, "AB"),
        control("STO", afp.angle(90), afp.angle(180)), control("SIA", 2), control("SVI", 9),
        control("USC", b"\1"), control("OVS", b"\1\0\x61"), control("TBM", b"\2\0\0\5"),
        control("STC", 2), control("SEC", b"\0\1\0\0\0\0\x08\x08\x08\0\1\2\3"), control("SBI", 40),
        control("BLN"), control("BSU", b"\1"), control("TRN", "T U"), control("ESU", b"\1"))))
    yield whole(page(afp.include("IPO", "O1A", 9, 9, 90), afp.include("IPS", "S1A")),
                O1A=stamp, S1A=afp.wrap("segment", "", afp.im_image(16, 4, field("IRD", bits))))
    yield whole(page(afp.im_image(32, 8, afp.cell(0, 0, (16, 4), (32, 8), bits))))
    yield whole(page(afp.ioca((16, 4), bits), afp.ioca((2, 4), bits, bits=8, turn=90)))
    yield whole(page(afp.ioca((1, 2), bits, bits=24, items=b"\x9B\x08\0\1\0\0\0\x08\x08\x08")))
    for compression, data in ((0x82, b"\xF0\x01\0\x10"), (0x01, b"\0\x19\xB8"),
                              (0x83, picture("JPEG"))):
        yield whole(page(afp.ioca((2, 2), data, compression)))
    lzw = (int("".join(f"{code:09b}" for code in (256, 65, 258, 66, 259, 257)), 2) << 2).to_bytes(7)
    for compression, data in (0x0C, b"\1AB\xFDC"), (0x0D, lzw), (0x0E, lzw):
        yield whole(page(afp.ioca((3, 2), data, compression, bits=8)))
    yield whole(page(afp.ioca((2, 2), b"\x97JB2\r\n\x1A\n\1" + bytes(15), 0x84)))
    yield whole(page(afp.include_object("I", 9, 9, (99, 99)),
                     afp.include_object("P", 9, 9, (99, 99), category=0x92)),
                I=afp.ioca((16, 4), bits),
                P=afp.wrap("container", "", field("OCD", picture("PNG"))))
    for outline in False, True:
        yield whole(page(label("A A"), fonts=[afp.font("X0OWN")]),
                    X0OWN=afp.coded_font("C0OWN", "T1OWN"),
                    T1OWN=afp.codepage({" ": 64, "A": 0xC1}),
                    C0OWN=afp.charset({"A": ["#.", "##"], " ": ["."]}, outline=outline))
    yield whole(page(label("A"), fonts=[afp.font(charset="CZH200", twips=200, turn=90)]))
    yield whole(page(label("A")), afp.invoke("IMM", "UP"), page(label("B")), page(), O1A=stamp,
                F1A=afp.formdef(medium("TWO", side(2, [1]), side(2, tray=2), overlays=["O1A"],
                                       places=[place(), place(9, 9, back=True)], copies=2),
                                medium("UP", side(n_up=2), orientation=1)))

    second = afp.data_map("TWO", [
        lnd(48, 80, 1, 1, 2, channel=1, length=4, ends=True, ccp=1, test=3),
        lnd(48, 9, fixed=True, length=2, suppression="PAY", relative=True),
        lnd(start=1, length=1, ccp=1)], fixed="TOTAL")
    definition = afp.pagedef(afp.ccp(1, afp.condition("=", "X", data="ONE", medium_map=4)),
                             afp.data_map("ONE", afp.lines(2)), second)
    hiding = afp.formdef(medium("M", side(), side(hide=[1]), suppressions=["PAY"]))
    yield fields("DATATYPE=MIXED\nPAGEDEF=A\nFORMDEF=A\nTRC=YES",
                 afp.resources(P1A=definition, F1A=hiding, O1A=stamp), "10A", "+0B",
                 afp.invoke("IDM", "TWO"), " 0AXC", afp.include("IPO", "O1A"), "10D")
    yield fields("DATATYPE=MIXED\nCHARS=GT12", "1A", label("B"), " C", page(label("D")))


def definitions():
    segment = bytes([1, 1, 3, 1, 5, 2, 0xC1, 0xC2])
    letters = "LETTERS JO\n" + "###......###  ..########..\n" * 12
    yield joined("FCB=(X,VERIFY)", "x.fcb", "FCB(X) LPI=((6,4),(8,40),(6)),SIZE=85, /* A */\n"
                 " CH1=2,CH2=(5,25),CH12=46,INDEX=2,ORIGIN=FORM\n")
    yield joined("FCB=X\nCHARS=GT10", "x.fcb", "FCB LINES=20,LPI=8,LINDEX=3\n NAME X\n")
    yield joined("FCB=X", "FCB2X", bytes([0x80, 13, 0x84, 0, 1, *[0] * 9, 0x10]))
    yield joined("FCB=X\nCHARS=GT10", "FCB3X", b"X   \0\0\0\x0C" + bytes([0, 0, 0, 1, 2, *[0] * 7]))
    yield joined("UCS=(X,,VERIFY)", "x.ucs", "UCS(X) GRAPHICS='0123T',CODES=(B0,'⁰¹'),FOLD=YES\n")
    yield joined("CHARS=X", "x.chars", "CHARS(X) FONT='Liberation Mono',PITCH=5,SIZE=12,BOLD=YES,"
                 "UNDERSCORE=YES,LOWERCASE=NO\n".encode("utf-16"))
    yield joined("MODIFY=(X,0)", "x.copymod",
                 "COPYMOD(X) COPIES=(1,2),LINES=(1,4),POS=9,TEXT=((2C,'AB'),(X,'C1'))\n")
    yield joined("MODIFY=X", "MOD1X", b"X   \0\0" + afp.number(len(segment)) + segment)
    yield joined("", "x.letters", letters)
    yield joined("DATATYPE=MIXED\nCHARS=OUR", "x.fontmap",
                 "FONT(C0OUR*,X0OUR*) FAMILY='DejaVu Sans',SIZE=9,BOLD=YES\n"
                 "TYPEFACE(F*) FAMILY=A\nCODEPAGE(T1*) ENCODING=IBM273\n")


def hercules():
    body = "A-1\nA-2\r___\n\fB-1\n"
    yield from (joined("", make(1, "NAME", body))
                for make in (senders.mvs_job, senders.zos_job, senders.vm_file))
    yield joined("", senders.mvs_job(1, "A", body, 1) + senders.mvs_job(2, "B", body, 1))
    yield joined("ENCODING=ISO-8859-1", b"\fcaf\xe9\r\n")
    yield joined("", "8B\n09" + senders.mvs_line("START", 1, "RAW") + "89A\n0B\n01B\n6300FF\n")


def jcl():
    member = ("//P PROC A=1,B='X Y'\n//S EXEC PGM=&A.B,PARM='&B'\n//IN DD *\nDATA\n"
              "//O OUTPUT FORMS=F\n//OUT DD SYSOUT=*,OUTPUT=*.O\n// DD DUMMY\n")
    head = "//J JOB (1,R,,9),'O''NEIL',CLASS=B,MSGLEVEL=(1,1),\n// TIME=(1,2),COND=(4,LT),PRTY=3\n"
    yield from (joined(member, head + deck) for deck in (
        "// JCLLIB ORDER=(A.B)\n//A EXEC P,A=Q,PARM.S=Z,COND.S=EVEN\n//S.IN DD DSN=A(C),DISP=SHR\n"
        "//S.O OUTPUT COPIES=2\n//S.OUT DD\n// DD DDNAME=X\n//X DD DSN=*.A.S.IN\n",
        "//I PROC\n// INCLUDE MEMBER=M\n//N EXEC P\n// PEND\n//A EXEC I\n//\n",
        "// EXPORT SYMLIST=(V,*)\n// SET V=&SYSUID,W='&V(1:2)'\n//A EXEC PGM=IEBGENER,PARMDD=D\n"
        "//D DD DATA,DLM=$$,SYMBOLS=JCLONLY\n&SYSUID..X  &E Y\n$$\nLOOSE\n/*\n",
        "//A EXEC PGM=X\n// IF (A.RC > 4 & ¬ABEND) | A.ABENDCC=S806 OR\n// A.RUN THEN\n"
        "//B EXEC PGM=*.A.D,COND=((0,NE,A),ONLY)\n// ELSE\n//C EXEC PGM=Y\n// ENDIF\n",
        "/*JOBPARM L=5,COPIES=2,ROOM=1\n/*ROUTE PRINT R1\n/*OUTPUT AB COPIES=2,COPYG=(1,2)\n"
        "//O OUTPUT DEFAULT=YES,JESDS=ALL,TITLE='A LONG" + "." * 26 + "\n//             END'\n"
        "//A EXEC PGM=X\n//P DD SYSOUT=(A,INTRDR,AB),DCB=(RECFM=FBA,LRECL=133),FREE=CLOSE\n"
        "//Q DD PATH='/a',PATHOPTS=(OCREAT),FILEDATA=TEXT\n//* NOTE\n//T DD DSN=&&T,DISP=(,PASS)\n",
    ))
    yield joined("// SET A=1\n", "//K JOB TYPRUN=SCAN,RESTART=A,JOBRC=(STEP,A),LINES=(1,CANCEL)\n"
                 "// INCLUDE MEMBER=M\n//A EXEC PGM=X\n// COMMAND 'D T'\n//C CNTL\n// ENDCNTL\n")


def commands():
    yield from map(str.encode, (
        "# A\nPRT1 DRIVER=1403,OUTDIR='a b', /* B\n*/ SEP=NO,PPM=5\nPRINTER1 CHARS=(GT10,GB10)\n",
        "OUTCLASS(H) OUTDISP=(HOLD,HOLD),COPIES=(2,(1,2)),TITLE='it''s',FORMSIZE=(8.5,11)\n",
        "FORM(A) MEDIA=A4,FCB=(8,VERIFY),ADDRESS=('A',,B),DEST=N1.R2,ENCODING=037,FLASH=(A,2)\n",
        "INTRDR BATCH=YES,CLASS=A,PRTYINC=1\nINIT(1) CLASS=AB,START=NO\n",
        "$T PRT(1-3),WS=(W,Q/F,-R),LIMIT=1-*,UCS=(TN,FOLD)", "$TO 'PAY*',PRTY=9,OFFSETXB=1.5IN",
        "$B PRT1,10,D", "*R,PRT1,R=-5P", "*F,U,J=12,CLASS=A", "*S,PRT1,WC=AB"))


def lpd():
    def file(kind, name, data):
        return f"{kind}{len(data.encode())} {name}\n{data}\0"

    options = ("account=1 address1=A address2=B\x1cC address3=C address4=D bin=2 building=B cc=yes "
               "cctype=m chars=X0GT10,GB10 copies=2 datack=block datatype=line department=D "
               "destination=PRT1 duplex=yes f=F1A fileformat=record formdef=B jobid=J1 jobname=a.b "
               "name=N nodeid=N pagedef=P1A passthru=forms=A,class=B programmer=P room=R "
               f"title={'é' * 61} userid=U fcb=STD2 trc segment=1 what=ever").split(" ")
    control_file = file("\2", "cfA1h", "Hh\nPuser\nJjob\nCA\nTtitle\nI4\nW80\n"
                        + "".join(f"-o{each}\n" for each in options)
                        + "rdfA1h\nrdfA1h\nNa.txt\nodfB1h\nUdfA1h\n")
    data = file("\3", "dfA1h", "1A\n") + file("\3", "dfB1h", "B\n")
    yield from map(str.encode, (
        "\2A\n" + control_file + data, "\2prt1\n" + data + control_file,
        "\2named\n" + data + "\1\n",
        "\2A\n" + file("\2", "c", "Pu\nfd\n") + "\0030 d\nUNTIL THE CLOSE\n",
        "\1A\n", "\3A user 2\n", "\4A JOB00001\n", "\5A user 1\n"))


def sidefile():
    text = "# Note\r\nCLASS=B, copies=(2,(1,2)),\nTITLE='it''s é'\n\nFCB=(8,VERIFY),RECFM=FB"
    yield from (text.encode(name) for name in ("utf-8-sig", "utf-16", "cp037", "cp1252"))
    yield "CLASS=A".ljust(160).encode("cp037")


def utilities():
    control = ("* NOTE\nG GENERATE MAXFLDS=3\n RECORD IDENT=(2,'Bé',1),FIELD=(2,3,,1),\n"
               "  FIELD=(3,'- -',,4)\n RECORD IDENT=(1,'C',2)\nRECORD FIELD=(,,,9)\n"
               " LABELS DATA=NO\n")
    yield joined("", control, "ABCD\nBéXY\n C\nLAST\n")
    yield joined("CC=MACHINE", control, b"\x89AB\n\x09C\n")
    jobs = "".join(f"//{name} JOB\n//A EXEC PGM=X,\n// PARM=1\n//I DD DATA\n//X\n/*\n"
                   "//B EXEC P\n//C EXEC P\n" for name in "JKL")
    yield joined("", " EDIT START=J,TYPE=INCLUDE,\n STEPNAME=(A,B-C),NOPRINT\n"
                 " EDIT TYPE=EXCLUDE,STEPNAME=B\n EDIT START=L,STEPNAME=C\n EDIT START=M\n", jobs)
    yield joined("", " EDIT START=K\n", jobs)


def message(kind, values):
    def encoded(name, value):
        letter, data = ((b"n", struct.pack("<q", value)) if isinstance(value, int) else
                        (b"t", value.encode() + b"\0") if isinstance(value, str) else (b"b", value))
        return letter + joined(name, struct.pack("<I", len(data)) + data)

    return joined(kind, b"".join(encoded(*each) for each in values.items()))


def wire():
    yield message("reply", {"result": 3, "error": "no", "attrs": "CLASS=A\nCOPIES=(,(1,2))\n"})
    yield message("order", {"order.id": 8, "synch.to": 1, "synch.message": "A", "set.flags": 1,
                            "intervention.required": 1, "start.parameters": "A=(1,2)\n"})
    yield message("reply", {"dataset.id": 1, "dataset.attrs": "FCB=8\n", "checkpoint.record_id": 2,
                            "checkpoint.data": b"\1\2", "separator_data.job_name": "A"})
    yield message("job", {"id": "JOB00001", "token": b"FFT1" + bytes(76), "open": 1})
    for operation in range(5):
        yield message("symbols", {"operation": operation, "options": operation, "name": "A*",
                                  "value": "B", "found": "AB=C"})


def server():
    def talk(*parts):
        return b"\xFF<>\xFF".join(each.encode() if isinstance(each, str) else message(*each)
                                  for each in parts)

    begun = [("job-begin", {"attrs": "JOBNAME=PAY\n"}),
             ("sysout-open", {"attrs": "CC=ASA\nSEGMENT=1\nOUTDISP=KEEP\n"}),
             ("sysout-put", {"handle": 1, "records": b"\2\0\0\x001A" * 2}),
             ("sysout-flush", {"handle": 1, "sync": 1})]
    job = [*begun, ("sysout-close", {"handle": 1, "attrs": "RECFM=VBA\n"}), ("job-end", {})]
    deck = (b"//J JOB CLASS=A\n//A EXEC PGM=IEBGENER\n//SYSPRINT DD SYSOUT=*\n//SYSIN DD DUMMY\n"
            b"//SYSUT2 DD SYSOUT=(A,,F)\n//SYSUT1 DD *\nA\n/*EOF\n")
    yield talk(*begun, ("job-discard", {}))
    yield talk(*job, ("jobs", {"detail": 7, "name": "P*", "sysout_class": "A"}), ("printers", {}))
    yield talk(*job, ("selector", {"name": "S"}), ("select", {"flags": 1, "sysout_class": "B,A"}),
               ("dispose", {"disposition": 2, "changes": "DEST=R1\n", "reason": "R"}), ("wait", {}))
    yield talk(("browse-open", {"dsname": "*.SYSLOG.SYSTEM", "job_id": "J1", "ddname": "A.B"}),
               ("browse-parts", {"from": 1}), ("browse-part", {"key": 1}), ("listen", {"flags": 7}))
    yield talk(("reader-open", {"symbols": "A=1", "symlist": "A", "msgclass": 65}),
               ("reader-bytes", {"data": deck}), ("reader-put", {"data": b"//K JOB TYPRUN=HOLD"}),
               ("reader-end-job", {}), ("reader-close", {}), "$D J1-*", "$A J1-*")
    yield talk(("credential-create", {"user": "u", "label": "L"}), ("credential-list", {}),
               ("credential-revoke", {"user": "u"}), ("accounting", {}), ("trace", {}))
    yield talk(*job, "$DO 'PAY*',READY", "$TO J1-*,OUTGRP=1.1.1,FCB=8,HOLD=OPER", "$O J1-*", "$DF",
               "$H J1-*", "$T J1-*,PRIORITY=9", "$A J1-*,ALL", "*F,U,J=1,CLASS=A", "$PO J1-*")
    yield talk("$T PRT1,WS=(W,Q/F,-R),LIMIT=1-*,CKPTPAGE=5,PPM=9,UCS=(TN,FOLD),ROUTECDE=(A,B)",
               "$ADD FSS(A),AUTOSTOP=YES", "$ADD PRT2,DRIVER=1403,FSS=A,START=NO", "$D FSS", "$DU",
               "$D PRT(*),STATUS=DRAINED,CLASS", "$S PRT1", "$B PRT1,9,D", "$N PRT1,COPIES=+1",
               "*R,PRT1,R=-5P", "$P PRT1")
    yield talk("$T INTRDR,CLASS=A", "$T JOBCLASS(B),QHELD=YES", "$T I1,CLASS=BA", "$D I", "S RDR")


def blocks():
    def block(first, flags, *pieces):
        payload = b"".join(struct.pack("<H", len(piece)) + piece for piece in pieces)
        return b"FFB\1" + struct.pack("<IHHIQQ", 0, len(payload), len(pieces), flags, first,
                                      first) + payload

    yield block(1, 0, b"ONE", b"") + block(3, 4, b"THREE")
    yield block(1, 2 | 8, b"A", b"SP") + block(2, 3 | 8, b"LI") + block(2, 5, b"T", b"B")


MAKERS = {"afp": afp_pages} | {make.__name__: make for make in (
    blocks, commands, definitions, hercules, jcl, lpd, records, server, sidefile, utilities, wire)}


def write(target, folder):
    """Puts the seeds in `folder`, and with them the inputs that once showed a fault."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(MAKERS[target](), 1):
        (folder / f"seed-{number}").write_bytes(seed)
    for path in KEPT.glob(f"{target}/*"):
        (folder / path.name).write_bytes(path.read_bytes())


if __name__ == "__main__":
    write(sys.argv[1], pathlib.Path(sys.argv[2]))
