"""Made-up lines for the kinds of message that no corpus has. The patterns are model-written.

In a pattern, `d` between backticks stands for one choice of the field d, `d*4` for four, and `d*2-5` for
two to five. A choice is a pattern itself. Bars part the choices, and ×3 makes one three times as likely.
A code sees one token at a time, so tags need not match.
"""

import itertools
import re
from collections.abc import Mapping, Sequence
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits

from robustcode.training.portable import pick

Fields = Mapping[str, Sequence[str]]

_FIELD = re.compile(r"`([\w ]+)(?:\*(\d+)(?:-(\d+))?)?`")


def made_up_lines(field: str, count: int, fields: Fields) -> list[str]:
    """`fields` adds what comes from real text: word, Word, Name and escaped."""
    draws, known = itertools.count(), {**FIELDS, **fields}

    def fill(found: re.Match[str]) -> str:
        least = int(found[2] or 1)
        times = pick(range(least, int(found[3]) + 1), draws) if found[3] else least
        chosen = "".join([pick(known[found[1]], draws) for _ in range(times)])
        return _FIELD.sub(fill, chosen) if "`" in chosen else chosen

    return [_FIELD.sub(fill, f"`{field}`") + "\n" for _ in range(count)]


def _read(grammar: str) -> dict[str, list[str]]:
    fields: dict[str, list[str]] = {}
    for rule in grammar.replace("\n    |", "|").strip().split("\n"):
        name, _, choices = rule.partition(" = ")
        weighted = (choice.partition("×") for choice in choices.split("|"))
        fields[name] = [choice for choice, _, times in weighted for _ in range(int(times or 1))]
    return fields


def _padded(first: int, last: int) -> list[str]:
    return [f"{number:02}" for number in range(first, last + 1)]


_RANGES: Fields = {
    "d": digits,
    "x": "0123456789abcdef",
    "X": "0123456789ABCDEF",
    "a": ascii_lowercase,
    "A": ascii_uppercase,
    "b": ascii_letters + digits,
    "b64": ascii_letters + digits + "+/",
    "year": [str(year) for year in (*range(1970, 2040), *[*range(2018, 2032)] * 12)],
    "month": _padded(1, 12),
    "day": _padded(1, 31),
    "hour": _padded(0, 23),
    "sixty": _padded(0, 59) + ["00"] * 8 + ["30", "59"] * 2,
    "byte": [str(number) for number in (*range(256), *range(20), *[0, 1, 255] * 12)],
}

_NUMBERS = r"""
i = `d`|`d*2`×2|`d*3`|`d*4`|0|1
n = `i`×3|`d`.`d`|`d*2`.`d`×2|`d*1-3`.`d*2`|-`d*2`|0.`d*1-4`|-`d`.`d`|10`d*2`.`d`
degrees = `d*2`.`d*4-6`|-`d*1-3`.`d*4-6`
next = ,`n`×2|, `n`| `n`|;`n`
numbers = `d*2-8`|`d*4-20`|`n`×2|`n``next*1-6`|`degrees`, `degrees`|`degrees`,`degrees`|1`d*9`|17`d*11`
    |+`d*2` `d*3` `d*7`|+`d*1-2` `d*2-3` `d*3-4` `d*4`|+1 (`d*3`) `d*3`-`d*4`|(`d*3`) `d*3`-`d*4`×3
    |`d*3`-`d*3`-`d*4`|0`d*3` `d*3` `d*2` `d*2`|+`d*11`|$`i`.`d*2`|`d*1-3`,`d*3`.`d*2`|`i`,`d*2` €|`n`%
    |`d*4` `d*4` `d*4` `d*4`|`A*2``d*2` `d*4` `d*4` `d*4` `d*4`|`d`.`d*1-2`.`d*1-2`|v`d`.`d`.`d`
    |#`d*3-6`|`A*2-3`-`d*3-6`|`d*3`-`d`-`d*2`-`d*6`-`d`|`n``unit`|`i`/`i`|`d`.`d*2`e-`d`
    |`d*2`°`d*2`'`d*2`"`compass`
unit = °C|°F| °C|%| km|m| m|V| V|mA| kg| hPa| dBm|dB|ms|s| km/h| kWh| MB|W|C| ppm
compass = N|S|E|W
"""

_TIMES = r"""
Month = Jan×2|Feb×2|Mar×2|Apr×2|May|Jun×2|Jul×2|Aug×2|Sep×2|Oct×2|Nov×2|Dec×2|January|February|March
    |April|June|July|August|September|October|November|December
Day = Mon|Tue|Wed|Thu|Fri|Sat|Sun|Monday|Tuesday|Wednesday|Thursday|Friday|Saturday|Sunday
date = `year`-`month`-`day`
time = `hour`:`sixty`:`sixty`
zone = Z×3|.`d*3`Z×2|.`d*6`|.`d*6`Z||+00:00|+0`d`:00|-0`d`:00|.`d*3`+0`d`:00|+0`d`00
stamp = `date`T`time``zone`
times = `stamp`×6|`date`×2|`time`|`hour`:`sixty`|`date` `time`×2|`date` `time`.`d*3`|`date` `time`,`d*3`
    |`date` `time` UTC|`date` `hour`:`sixty`|`day`.`month`.`year`|`day`.`month`.`year` `hour`:`sixty`
    |`month`/`day`/`year`|`day`/`month`/`year` `time`|`year`/`month`/`day` `time`|`d`:`sixty` `noon`
    |`d`/`day`/`year` `d`:`sixty` `noon`|`Month` `day` `time`|`Day`, `day` `Month` `year` `time` GMT
    |`Day`, `day` `Month` `year` `time` +0`d`00|`Month` `day`, `year`|`Day` `Month` `day` `time` `year`
    |`day`/`Month`/`year`:`time` +0000|`day` `Month` `year`|`time`.`d*3`
    |`year``month``day`T`hour``sixty``sixty`Z|`year``month``day`_`hour``sixty``sixty`|`year`年`d`月`day`日
noon = AM|PM|am|pm
"""

_ADDRESSES = r"""
ip = 192.168.`d`.`byte`|10.`byte`.`byte`.`byte`|172.16.`byte`.`byte`|127.0.0.1
    |`byte`.`byte`.`byte`.`byte`×4
pair = :`x*2`
PAIR = :`X*2`
dump =  `x*2`
DUMP =  `X*2`
group = :`x*4`×2|:`x*1-3`|:0000
network = `ip`×3|`ip`:`d*2-5`|`ip`/`d*2`|`x*2``pair*5`×2|`X*2``PAIR*5`×2
    |`X*2`-`X*2`-`X*2`-`X*2`-`X*2`-`X*2`|2001:db8`group*1-3`:`group*1-3`|fe80:`group*4`|2`x*3``group*7`
    |`x*2``dump*3-9`|`X*2``DUMP*3-9`|0x`X*2-8`|0x`x*2-8`|#`x*6`|#`X*6`|!`x*8`|0x`X*2`, 0x`X*2`, 0x`X*2`
top = com×5|org×2|net|io|de|co.uk|ru|fr|edu|gov|dev|info|nl|jp|it|pl|com.br|app
host = `word`.`top`|www.`word`.`top`|www.`word``word`.`top`|`word`.`word`.`top`|`name`.`top`
    |www.`name`.`top`|example.com|example.org|api.`word`.`top`|docs.`word`.`top`|github.com
    |en.wikipedia.org/wiki|t.me|www.google.com|maps.google.com|www.amazon.com|www.reddit.com/r|x.com
    |localhost:`d*4`|cdn.`word`.`top`
step = /`word`×3|/`word`-`word`|/`d*2-7`|/`Word`_`Word`|/api/v`d`|/`key`|/`folder`|/`year`/`month`
query = ×3|/|.html|/`file`|?`key`=`word`|?id=`d*2-6`|?q=`word`+`word`&`key`=`i`|#`word`
    |?utm_source=`word`|%20`word`
mail = gmail.com×2|outlook.com|yahoo.com|hotmail.com|example.com|mail.ru|`word`.`top`|`name`.`top`
links = https://`host``step*0-3``query`|https://`host``step*1-3``query`×3|http://`host``step*0-2``query`
    |`host`|`host``step`|http://`ip`:`d*4``step`|`name`.`name`@`mail`×2|`name``d*0-3`@`mail`|`word`@`mail`
    |`a`.`name`@`mail`|`scheme``host``step`|`short link`|`step*2-4``query`
scheme = ftp://|ws://|wss://|mqtt://|ssh://git@|mailto:info@|file:///|s3://|postgres://user@
short link = https://youtu.be/`b*11`|https://www.youtube.com/watch?v=`b*11`|https://t.co/`b*10`
    |https://bit.ly/`b*7`
folder = bin|lib|src|log|tmp|data|config|build|test|tests|docs|images|assets|static|include|share|local
    |cache|node_modules|python3|site-packages|nginx|systemd|main|java|app|backup|projects|.config|.ssh
    |.git|www|html|`word`×8|`word`_`word`|`word`-`word`|`key`|`year`
Folder = Documents|Desktop|Downloads|Pictures|AppData|Local|Roaming|Temp|Microsoft|System32|drivers
    |Library|Public|`Word`×4|`Word` `Word`|`Word``Word`|`folder`×3
type = txt×2|log|json|py|c|h|js|ts|conf|cfg|ini|yaml|yml|xml|csv|md|pdf|jpg|png|exe|dll|docx|xlsx|zip
    |tar.gz|sh|so|db|html|css|mp3|mp4|rs|go|java|cpp|bak
file = `word`.`type`×2|`key`.`type`|`word`_`word`.`type`|`Word`.`type`|IMG_`d*4`.jpg
    |`word`-`date`.`type`|index.`type`|README.md
unix = /usr|/usr/local|/usr/share|/usr/lib|/etc|/var|/var/log|/var/lib|/home/`name`|/home/user|/tmp|/opt
    |/dev|/mnt|/proc|/srv|~|.|..|/Users/`name`|src
windows = C:\Users\`Name`|C:\Users\`name`|C:\Windows|C:\Program Files|C:\Program Files (x86)|C:|D:
    |\\`word`|%APPDATA%|HKEY_LOCAL_MACHINE\SOFTWARE
down = /`folder`×3|/`Folder`
back = \`Folder`
paths = `unix``down*0-3`/`file`|`unix``down*1-3`|`unix``down*1-2`/`file`|`windows``back*0-3`\`file`
    |`windows``back*1-3`|`file`
"""

_RECORDS = r"""
key = id×3|name|type|value×2|time|timestamp|ts|t|x|y|z|v|lat|lon|lng|alt|latitude|longitude|altitude
    |speed|temp×2|temperature×2|hum|humidity|pressure|battery|bat|batt|voltage|current|power|rssi|snr
    |co2|status×2|state|sensor|device|node|unit|level|count|code|data|msg|message|error|event|seq|uptime
    |mode|cmd|user|text|result|ok|version|channel|heading|wind|rain|light|reading|gps|payload|topic
    |source|port|cpu|flow|fuel|door|lux|soil|moisture|accel|gyro|rpm|energy|load|memory|disk|interval
    |duration|index|total|min|max|avg|rate|size|length|width|height|weight|distance|direction|position
    |location|address|serial|model|firmware|alarm|alert|relay|switch|input|output|config|request
    |response|method|params|items|item|meta|tag|label|title|created|updated|start|end|date|active
    |enabled|online|signal|freq|gateway|station|meter|metric|measurement|telemetry|sample|record|report
    |info|src|dst|num|val|idx|ack|customer|order|account|product|price|amount|email|`rare`×15
rare = `word`×2|`a*1-4`
Key = `key`×5|`word`×2|`key`_`key`|`key`_id|`key``Word`|`Word`
text = `word`×2|`key`|ok|on|off|OK|`key`-`d*1-3`|`x*4-8`|`stamp`|`Word`|`word` `word`|`A``d*1-2`|C
    |`d`.`d`.`d`
scalar = `n`×5|`degrees`|17`d*8`|true|false|null|"`text`"×4
value = `scalar`×12|[`n`,`n`,`n`]|{"`Key`":`scalar`,"`Key`":`scalar`}
    |[{"`Key`":`scalar`},{"`Key`":`scalar`}]
member = ,"`Key`":`value`
spaced = , "`Key`": `scalar`×8|, "`Key`": [`n`, `n`]|, "`Key`": {"`Key`": `scalar`}
json = {"`Key`":`value``member*0-5`}×2|{"`Key`": `scalar``spaced*0-4`}
content = `n`×3|`degrees`|`text`×2|true
attribute =  `Key`="`content`"×7| `Key`='`content`'
element = <`Key`>`content`</`Key`>×6|<`Key``attribute`>`content`</`Key`>×3|<`Key``attribute*1-3`/>×3|`html`
tag = a|b|i|p|td|tr|li|div|span|h1
html = <`tag`>`text`</`tag`>×3|<a href="`text`">`text`</a>|<`tag` class="`key`">`text`</`tag`>|<br/>
xml = `element`×8|<`Key``attribute*0-2`>`element*1-3`</`Key`>×8
    |<?xml version="1.0" encoding="UTF-8"?>`element`|<?xml version="1.0"?>`element`
setting = `Key`=`content`| `Key`=`n``unit`|,`Key`=`n`|;`Key`=`n`|&`Key`=`content`|, `Key`: `n``unit`
    | `A*1-4`=`n`| `A*1-4`:`n`
readings = `Key`=`content``setting*1-4`|`Word`: `n``unit``setting*0-2`|`A`=`n``setting*1-3`
talker = $GP×3|$GN×2|$GL
fix = `d*4`.`d*2-5`,`NS`,`EW``d*4`.`d*2-5`,`side`
NS = N×2|S
EW = 0×2|1
side = E|W
utc = `hour``sixty``sixty`|`hour``sixty``sixty`.00|`hour``sixty``sixty`.000
satellite = ,`day`,`sixty`,`d*3`,`sixty`
used = ,`day`×2|,
nmea = `talker`GGA,`utc`,`fix`,1,0`d`,`d`.`d*1-2`,`d*2-3`.`d`,M,`d*2`.`d`,M,,*`X*2`
    |`talker`GLL,`fix`,`utc`,A,A*`X*2`
    |`talker`RMC,`utc`,A,`fix`,`d*1-3`.`d`,`d*2-3`.`d`,`day``month``d*2`,,,A*`X*2`
    |`talker`ZDA,`utc`,`day`,`month`,`year`,00,00*`X*2`
    |`talker`RMC,`utc`,A,`fix`,0`d*2`.`d`,`d*3`.`d`,`day``month``d*2`,00`d`.`d`,`side`*`X*2`
    |`talker`GSV,`d`,`d`,`month``satellite*2-4`*`X*2`
    |`talker`GSA,A,3`used*12`,`d`.`d`,`d`.`d`,`d`.`d`*`X*2`
    |`talker`VTG,`d*3`.`d`,T,`d*3`.`d`,M,`d*3`.`d`,N,`d*3`.`d`,K*`X*2`|$`A*5`,`n`,`A`,`n`,`A`*`X*2`
    |!AIVDM,1,1,,`A`,1`b*27`,0*`X*2`|`no fix`*`X*2`
no fix = `talker`GGA,`utc`,,,,,0,00,99.99,,,,,,|`talker`RMC,`utc`,V,,,,,,,,,,N|`talker`VTG,,,,,,,,,N
    |`talker`GSA,A,1,,,,,,,,,,,,,,,|`talker`GLL,,,,,,V,N
"""

_NAMES = r"""
street = Street|St|St.|Avenue|Ave|Road|Rd|Lane|Drive|Blvd|Way|Place
firm = Inc.|Ltd|LLC|GmbH|Group|& Co.|University|Airport
names = `Name` `Name`×4|`Name`×2|`Name`, `Name`|`Name` `A`. `Name`|`Name` `Name`-`Name`|`Word` `Word`×2
    |`Word` `Word` `Word`|`Word` of `Name`|`Name` `firm`|`i` `Name` `street`
    |`i` `Word` `street`, `Name`, `A*2` `d*5`|`Name`straße `i`, `d*5` `Name`
    |`i` `Word` `street`, Apt `i`|`i` rue de `Name`, `d*5` `Name`|`Name`_`Name`|`Name`, `A*2`
part = `word`×3|`key`
last = `part`×5|id|at|name|date|`d*1-2`
identifiers = `part`_`last`×3|`part`_`part`_`last`×2|is_`part`|`part``Word`|`Word``Word`|`Word`_`Word`
    |`Word`_`Word`_`Word`|`name`_`name`|`part`-`part`|`part`.`last`|get`Word``Word`
"""

_GRAMMAR = "".join(map(str.lstrip, [_NUMBERS, _TIMES, _ADDRESSES, _RECORDS, _NAMES]))
FIELDS: Fields = {**_RANGES, **_read(_GRAMMAR)}
