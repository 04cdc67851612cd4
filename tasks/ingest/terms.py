"""The names of the columns and the keywords of the input, each with its usual synonyms, the surest first."""

from ..common.words import vocabulary

CLASS = (
    "class,vehicle type,vehicle category,body type,category,type,vehicle,veículo,tipo de veículo,vehículo,"
    "fahrzeugklasse,fahrzeugart,車種"
)
GROUP = "tire segment,tire grp"
REGION = "region name,prefecture,province,região,región,地域,都道府県"
DEPOT = "depot,home depot,depot name,branch,terminal,home terminal,yard,garage,base,site,standort,filial,営業所"
VEHICLE = "vehicle number,vehicle no,unit number,unit no,fleet number,fleet no,truck id,asset id,asset number,unit id"
SIZE = "tire size,size,dimension,medida,größe,reifengröße,サイズ,タイヤサイズ"
ITEM = "item name,item code,item no,item number,article,article no,article number,sku,material,artikel,pattern,brand"
CUSTOMER = "customer name,customer id,customer no,customer number,customer code,client,sold to,dealer,kunde,cliente"
PERIODS = {
    "year": "yr,calendar year,registration year,fiscal year,financial year,fy,geschäftsjahr,years,ano,año,"
    "anno,jahr,année,jaar,年,暦年,年度,年次",
    "date": "observation date,registration date,invoice date,posting date,billing date,time period,time,"
    "data,fecha,datum,日付",
    "month": "year month,mes,monat,mois,maand,月,年月,fiscal month,period,fiscal period,posting period,período,periode",
    "quarter": "qtr,fiscal quarter,quartal,trimestre,四半期",
    "week": "wk,week number,week no,iso week,calendar week,year week,kw,woche,semana,semaine,週,week starting,"
    "week start,week beginning,week commencing,week of,week ending,week end,week ended",
}
NEW = (
    "new registration,new regs,first registrations,newly registered,new vehicles,registrations,registration,new,"
    "vehicle sales,licenciamentos,emplacamentos,matriculaciones,neuzulassungen,immatriculations,新規登録台数,新規登録"
)
IN_USE = (
    "vehicles in use,in operation,vehicles in operation,vio,in service,stock,vehicle stock,parc,vehicle parc,"
    "fleet size,fleet,frota,parque,bestand,保有台数"
)
VALUE = "obs value,count,number,quantity,qty,units,volume,vehicles,number of vehicles,amount,台数,本数"

MEASURES = vocabulary(new_registrations=NEW, in_use=IN_USE)
REGISTRATIONS = vocabulary(
    **PERIODS,
    vehicle_class=CLASS,
    region=REGION,
    new_registrations=NEW,
    in_use=IN_USE,
    measure="indicator,variable,series,metric",
    value=VALUE,
)
TIRE_SALES = vocabulary(
    **PERIODS,
    product="product type,tire type,type,produto,producto,produkt",
    channel="sales channel,market,canal,kanal",
    region=REGION,
    tire_group=GROUP,
    item=ITEM,
    customer=CUSTOMER,
    scope="sales scope",
    tires="tires sold,units sold,quantity sold,qty sold,quantity,qty,menge,quantidade,cantidad,quantité,数量,本数,"
    f"tire sales,pneus,reifen,shipments,sold,units,volume,sales,{VALUE.replace(',amount,', ',')},value",
    amount="net amount,net value,net revenue,revenue,net sales value,sales value,sales amount,line amount,line total,"
    "invoice amount,turnover,umsatz,nettowert,betrag,valor líquido,importe,montant,金額,売上金額",
)
ACTIVITY = vocabulary(
    **PERIODS, vehicle_class=CLASS, region=REGION, vehicle_id=VEHICLE, index="activity index,activity,índice,指数,value"
)
FLEET_ACTIVITY = ACTIVITY | vocabulary(region=DEPOT, vehicle_id="vehicle,unit,truck,plate,placa,vin")
DRIVERS = vocabulary(
    **PERIODS, driver="driver name,indicator,variable,series,metric,name", region=REGION, value="obs value,index,level"
)
FROM_MONTH = "month from,start month,first month,valid from,from"
TO_MONTH = "month to,end month,last month,valid to,valid until,to,until"
REASON = "why,comment,note,grund,motivo,raison,理由"
SLICE_HEADERS = {
    "product": "product type,tire type,produto,producto,produkt",
    "channel": "sales channel,canal,kanal",
    "region": f"{REGION},depot",
    "tire_group": f"{GROUP},{SIZE}",
    "item": ITEM,
    "customer": CUSTOMER,
}
OVERRIDES = vocabulary(
    year=PERIODS["year"],
    month=f"{PERIODS['month']},quarter,{PERIODS['quarter']}",
    months="number of months",
    from_month=FROM_MONTH,
    to_month=TO_MONTH,
    **SLICE_HEADERS,
    scope="sales scope",
    tires="units,quantity,qty,volume",
    change="tires added,added tires,extra tires",
    factor="multiplier,scale,faktor,fator,facteur",
    reason=REASON,
    made_on="decided on,entered on,date made",
)
SALES_EVENTS = vocabulary(
    event="event type,kind,evento,ereignis",
    from_month=f"{FROM_MONTH},month",
    to_month=TO_MONTH,
    **SLICE_HEADERS,
    replaces="replacing,predecessor,takes over",
    tires="tires a month,tires per month,monthly tires,units,quantity,qty,volume",
    reason=REASON,
)
PRICES = vocabulary(
    price="list price,unit price,net price,tire price,preço,precio,prix,preis,価格",
    factor="price factor,multiplier,faktor,fator,facteur",
    from_month=f"{FROM_MONTH},effective from,effective date,month,date",
    **SLICE_HEADERS,
    currency="ccy,währung,moeda,moneda,devise,通貨",
)
STORE_HEADERS = SLICE_HEADERS | {"region": f"{REGION},{DEPOT},warehouse,store,location"}
STOCK = vocabulary(
    **{name: STORE_HEADERS[name] for name in ("tire_group", "product", "region", "item")},
    tires="quantity,qty,units,on hand,in stock,stock,count,menge,bestand,本数",
    due="due date,due on,arrives,arrival,arrival date,eta,delivery date,expected on,liefertermin",
)
SUPPLY = vocabulary(
    lead_days="lead time days,lead time in days,lead time,delivery days,lieferzeit",
    **STORE_HEADERS,
    service_level="cycle service level,service,servicegrad",
    pack="pack size,order multiple,multiple,lot size",
    min_order="minimum order,minimum order quantity,min order qty,moq",
)
REMARK_WORDS = vocabulary(  # any one of these in a header marks a column of remarks
    note="notes,comment,comments,commentary,remark,remarks,memo,reason,reasons,why,rationale,justification,"
    "explanation,assumption,assumptions,background,evidence,author,authors,planner,approver,reviewer,requester,"
    "created,updated,modified,edited,entered,approved,reviewed,requested,submitted,timestamp,ticket,link,url,"
    "bemerkung,kommentar,notiz,grund,autor,nota,notas,observação,observações,observaciones,comentario,motivo,"
    "commentaire,remarque,raison,auteur,備考,理由,担当者"
)
REMARK_HEADERS = vocabulary(  # only as the whole header, since 'Customer ID' or 'Item description' names a slice
    note="id,override id,no,row,index,ref,reference,source,description,details,info,text,title,label,owner,who,by,"
    "made by,decided by,added by,changed by,set by,user,user name,responsible,contact,email,confidence,"
    "forecast,baseline,run id,tires before,tires after,is lapsed"
)
VEHICLE_CLASSES = vocabulary(
    vehicle_class=f"{CLASS},name",
    tire_group=GROUP,
    steer_tires="steer tire,steering tires,front tires,steer wheels,steer,steering",
    drive_tires="drive tire,driven tires,drive wheels,drive",
    trailer_tires="trailer tire,trailer wheels,trailer",
    mean_life_years="mean life,mean life yrs,average life years,average life,life years,vehicle life,lifetime years",
    life_shape="weibull shape,shape",
    annual_km="km per year,km year,yearly km,annual kilometres,annual kilometers,annual kms,annual miles,"
    "miles per year,annual distance,annual mileage,mileage",
    km_decline="mileage decline,annual decline,decline",
)
SIZE_MIX = vocabulary(
    vehicle_class=CLASS,
    tire_group=f"{GROUP},{SIZE}",
    share="share of tires,mix,percent,percentage,pct,fraction,anteil,participação,構成比",
    axle="axle type,axle position,axle kind,position,eixo,eje,achse,essieu,軸",
    from_year="year from,start year,first year,from,since,registration year,model year,year",
)

MOST_LIVES = 11
ORDINALS = ["1st,first", "2nd,second", "3rd,third", *(f"{life}th" for life in range(4, MOST_LIVES + 1))]


def _life_words(life: int) -> str:
    """Return the comma-separated header synonyms for a tread life. Life 1 is the new tread, and life 2 is R1."""
    words = [f"life {life}", f"vida {life}", f"{life}a vida", *(f"{nth} life" for nth in ORDINALS[life - 1].split(","))]
    words += [f"r{life - 1}", f"retread {life - 1}", f"recap {life - 1}"]
    if life == 1:
        return ",".join([*words, "new", "new tread", "original", "original tread", "virgin"])
    return ",".join(words + [f"{nth} retread" for nth in ORDINALS[life - 2].split(",")])


def _odometer_words(moments: str) -> str:
    """Return comma-separated headers for an odometer at each of these moments, such as 'km at removal'."""
    pairs = [(meter, when) for meter in ("odometer", "odo", "hubometer", "km", "miles") for when in moments.split(",")]
    return ",".join(f"{meter} {when},{when} {meter},{meter} at {when}" for meter, when in pairs)


LIFE_COLUMNS = [f"life_{life}" for life in range(1, MOST_LIVES + 1)]
LIFE_WORDS = vocabulary(**{name: _life_words(life) for life, name in enumerate(LIFE_COLUMNS, start=1)})
TIRE_EVENTS = LIFE_WORDS | vocabulary(
    tire_id="tire serial,tire serial number,tire serial no,serial number,serial no,serial,tire number,tire no,"
    "casing id,casing number,casing no,casing,tire,brand number,nº de fogo,タイヤ番号,id",
    date="event date,date of event,transaction date,timestamp,date time,day,data,fecha,datum,日付",
    event="event type,action,activity,operation,movement,transaction,transaction type,evento,ereignis,作業",
    axle="axle type,axle position,axle kind,eixo,eje,achse,essieu,軸",
    position="wheel position,tire position,position code,pos,wheel,posição,posición,radposition",
    tire_group=GROUP,
    retreads="retread count,number of retreads,no of retreads,times retreaded,n retreads,recaps,retread number,"
    "retread no",
    life="life number,life no,tread life,life index,vida",
    odometer_km="odometer,odometer reading,odo,vehicle km,vehicle miles,hubometer,hodômetro,kilometerstand,km,miles,"
    "mileage",
    vehicle_id=f"{VEHICLE},vehicle,vin,plate,placa,unit",
    date_on="on date,fit date,date fitted,fitted on,fitted,date mounted,mount date,mounted,install date,date installed,"
    "installed,start date,date in",
    date_off="off date,removal date,date removed,removed on,removed,remove date,date dismounted,dismount date,"
    "dismounted,end date,date out",
    outcome="disposition,result,fate,destination,status,removal reason",
    scrapped="is scrapped,scrap,scrap date,date scrapped",
    odometer_on=_odometer_words("on,in,start,begin,fit,fitted,fitment,install,installed,installation,mount,mounted"),
    odometer_off=_odometer_words("off,out,end,final,removal,removed,remove,dismount,dismounted,demount,pull,pulled"),
    distance_km="distance,km run,miles run,km driven,miles driven,life km,life miles,km rodado",
    make="tire make,tire brand,brand,tire manufacturer,manufacturer,mfr,marca,marque,fabrikat,hersteller,メーカー",
    price="tire price,purchase price,unit price,tire cost,unit cost,cost,preço,precio,prix,preis,価格",
    tread_mm="tread depth,tread depth mm,depth mm,tread 32nds,tread depth 32nds,remaining tread depth,remaining tread,"
    "rtd,tread,depth,sulco,profiltiefe,残溝",
    tread_on="depth on,tread depth on,original tread depth,otd,start depth,tread in",
    tread_off="depth off,tread depth off,removal depth,pull depth,end depth,tread out",
)
VEHICLES = vocabulary(
    vehicle_id=f"{VEHICLE},vehicle,unit,plate,placa,vin,id",
    vehicle_class=CLASS.replace(",vehicle,", ","),
    region=f"{REGION},{DEPOT}",
    in_service="in service date,date in service,service start,start date,date acquired,acquired,purchase date,"
    "purchased,delivery date,delivered,date in,first registration,registration date",
    out_of_service="out of service date,date out of service,service end,end date,disposal date,date disposed,disposed,"
    "date sold,sale date,sold,retired,date out",
)
SIZE_HEADERS = vocabulary(tire_group=SIZE)
NAMES = {
    "registrations": REGISTRATIONS,
    "vehicles": VEHICLES,
    "vehicle_classes": VEHICLE_CLASSES,
    "tire_events": TIRE_EVENTS,
    "tire_sales": TIRE_SALES,
    "activity": ACTIVITY,
    "drivers": DRIVERS,
    "overrides": OVERRIDES,
    "size_mix": SIZE_MIX,
    "sales_events": SALES_EVENTS,
    "prices": PRICES,
    "stock": STOCK,
    "supply": SUPPLY,
}

EVENTS = vocabulary(
    fit="fitted,fitment,fitting,mount,mounted,mounting,install,installed,installation,on,refit,refitted,remount,"
    "remounted,move,moved,rotate,rotated,rotation,swap,swapped",
    remove="removed,removal,dismount,dismounted,demount,demounted,unmounted,off,store,stored,to store,in store,stock,"
    "to stock,in stock,storage,inventory,spare",
    retread="retreaded,retreading,recap,recapped,recapping,remould,remold,remoulded,to retread,sent for retreading,"
    "sent for retread,sent to retread,sent to retreader,to retreader,at retreader,at the retreader",
    scrap="scrapped,scrapping,dispose,disposed,disposal,discard,discarded,junk,junked,reject,rejected,casing rejected",
    inspect="inspected,inspection,check,checked,survey,seen,reading,audit",
    exit="exited,sold,sale,lost,stolen,left,vehicle sold,sold with vehicle,censored",
    repair="repaired,to repair,sent for repair,puncture repair,regroove,regrooved,back from repair",
    returned="back from retreader,back from the retreader,back from retread,back from retreading,"
    "returned from retreader,returned from retread,received from retreader,retread received",
)
STILL_ON = vocabulary(running="in service,in use,active,current,open,still on,on vehicle,on,fitted,mounted,installed")
YES = {"1", "y", "yes", "true", "t", "x", "sim", "si", "ja", "oui"}
NO = {"0", "n", "no", "false", "f", "nao", "nein", "non"}
AXLES = vocabulary(
    steer="steering,steer axle,steering axle,front,front axle,s",
    drive="driven,driving,drive axle,traction,d",
    trailer="trailer axle,semi trailer,t",
    spare="spare wheel,spare tire,spares,sp,estepe,reserva,reserve,repuesto,ersatzrad",
)
PRODUCTS = vocabulary(new="new tire,new tires", retread="retreads,retreaded,retread tires,recap,recaps,remould,remold")
CHANNELS = vocabulary(
    original="oe,oem,original equipment,first fit", replacement="replacements,repl,aftermarket,replacement market"
)
SCOPES = vocabulary(market="total market,whole market,industry", own="own sales,company,company sales,ours,our sales")
KEYWORDS = {  # the columns whose cells are keywords
    "event": STILL_ON | EVENTS,
    "outcome": STILL_ON | EVENTS,
    "axle": AXLES,
    "product": PRODUCTS,
    "channel": CHANNELS,
    "scope": SCOPES,
    "measure": MEASURES,
}
TABLE_KEYWORDS = {  # where a table's column has other keywords than those
    "sales_events": {
        "event": vocabulary(
            stock_out="out of stock,shortage",
            one_off="one time,once",
            launch="launched,phase in,introduction",
            end="ended,discontinued,dropped,lost",
            step="level shift,new level",
        )
    },
    "stock": {"product": PRODUCTS | vocabulary(casing="casings,carcass,carcasses,karkasse,carcaça,台タイヤ")},
}
TOTALS = vocabulary(
    total="totals,grand total,subtotal,sum,all,overall,national,nationwide,all classes,all vehicles,all regions,"
    "all types,"
    "annual,year,full year,total geral,totale,totaal,gesamt,insgesamt,summe,zusammen,ensemble,合計,総計,小計,計,"
    "全国,年計,总计,합계"
)


def keywords(table: str) -> dict[str, dict[str, str]]:
    """Return the keywords of each column of a table that holds keywords."""
    return KEYWORDS | TABLE_KEYWORDS.get(table, {})
