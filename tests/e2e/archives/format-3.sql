PRAGMA application_id = 1397771348;
PRAGMA user_version = 3;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('scheme', 'embedded', 'milne', 'adjoint')),
    operators INTEGER NOT NULL,
    ord INTEGER NOT NULL,
    stages INTEGER NOT NULL,
    flows INTEGER NOT NULL,
    merged_flows INTEGER NOT NULL,
    pattern TEXT NOT NULL,
    symmetry TEXT NOT NULL,
    composition INTEGER,
    complex INTEGER NOT NULL,
    lem REAL NOT NULL,
    commutator_norm REAL NOT NULL,
    next_lem REAL NOT NULL,
    residual REAL NOT NULL,
    max_coefficient REAL NOT NULL,
    sum_moduli REAL NOT NULL,
    min_real_part REAL NOT NULL,
    fingerprint REAL NOT NULL, -- equal entries have nearly equal fingerprints
    digits INTEGER,            -- to which the coefficients were refined
    partner_pattern TEXT,
    partner_lem REAL,
    shared INTEGER,
    gamma_re REAL,
    gamma_im REAL,
    gamma_fixed INTEGER,
    averaged_lem REAL,
    coefficients TEXT NOT NULL, -- JSON: a decimal string, or [re, im], for each letter of the pattern
    partner_coefficients TEXT
, structure TEXT, effective_ord INTEGER, effective_lem REAL, partner_ord INTEGER, gradients INTEGER, gradient_coefficients TEXT, processor_pattern TEXT, processor_coefficients TEXT, processor_gradients TEXT, processed_lem REAL) STRICT;
INSERT INTO entries VALUES(1,'scheme',2,3,3,6,6,'ABABAB','palindromic',NULL,0,19.893256498163164991,19.893256498163164991,224.01012613649911031,6.2803698347351006666e-16,1.9950571943640924565,8.7806253780991738722,-1.6951563445247950223,1.2476112223159641079,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["1.9950571943640925","-1.6951563445247924","0.7000991501607026","0.7000991501607018","-1.695156344524795","1.9950571943640907"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(2,'scheme',2,3,3,6,6,'ABABAB','none',NULL,0,0.25037056006963359644,0.25037056006963359644,1.9714294585482206034,2.2204460492503130808e-16,1.2832618317653170514,3.1904172803613670694,-0.53967025891750164401,0.58664937301287645166,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.256408427152184667495098322807928129367041805","0.632104510818651336376167623416242669777262156","1.28326183176531695218614114292025362595376624","-0.0555383812631816279991073463863595769870071978","-0.539670258917501619681239465728181755320808041","0.423433870444530291622939722970116907209745042"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(3,'scheme',2,3,3,6,6,'ABABAB','palindromic',NULL,0,0.24787675359346184045,0.24787675359346184045,1.0561557495946132245,2.2204460492503130808e-16,0.9196615230173998956,2.7519664751966388394,-0.18799161879915979311,0.44527133303567323352,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.268330095781759924956955229925499139481192673","0.919661523017399857050897638153382789563279518","-0.187991618799159782007852868078881929044472192","-0.187991618799159782007852868078881929044472192","0.919661523017399857050897638153382789563279518","0.268330095781759924956955229925499139481192673"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(4,'scheme',2,3,3,6,6,'ABABAB','none',NULL,0,1.1518994267353912519,1.1518994267353912519,5.7226940377870629816,1.4043333874306804898e-15,2.4492623491611875685,6.5677929049702079566,-2.2740380260790096222,1.1326392345362437108,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.36449887249688206","0.8247756769178219","0.6453595539092123","2.4492623491611876","-0.009858426406094356","-2.2740380260790096"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(5,'scheme',2,3,3,6,6,'ABABAB','none',NULL,0,0.2503705600696333744,0.2503705600696333744,1.9714294585482197152,2.2204460492503130808e-16,1.2832618317653170514,3.1904172803613666253,-0.53967025891750164401,0.58664937301287645166,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.423433870444530291622939722970116907209745042","-0.539670258917501619681239465728181755320808041","-0.0555383812631816279991073463863595769870071978","1.28326183176531695218614114292025362595376624","0.632104510818651336376167623416242669777262156","0.256408427152184667495098322807928129367041805"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(6,'embedded',2,2,2,3,2,'ABA','symmetric',1,0,0.55901699437494745126,0.55901699437494745126,1.2247448713915889406,0.0,1.0,2.0,0.5,0.99880561115798205396,40,'ABABAB',19.89325649816315078,0,NULL,NULL,NULL,NULL,'["0.5","1","0.5"]','["1.99505719436409142895386055958719861282728233","-1.69515634452479347195398069242371679116852915","0.700099150160702043000120132836518178341246827","0.700099150160702043000120132836518178341246827","-1.69515634452479347195398069242371679116852915","1.99505719436409142895386055958719861282728233"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(7,'embedded',2,2,2,3,2,'BAB','symmetric',1,0,0.55901699437494745126,0.55901699437494745126,1.2247448713915889406,0.0,1.0,2.0,0.5,0.99880561115798205396,40,'ABABAB',19.89325649816315078,0,NULL,NULL,NULL,NULL,'["0.5","1","0.5"]','["1.99505719436409142895386055958719861282728233","-1.69515634452479347195398069242371679116852915","0.700099150160702043000120132836518178341246827","0.700099150160702043000120132836518178341246827","-1.69515634452479347195398069242371679116852915","1.99505719436409142895386055958719861282728233"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(8,'embedded',2,2,2,4,4,'ABAB','none',NULL,0,3.0477101442401739461,3.0477101442401739461,1.2066438386799496207,2.2204460492503130808e-16,1.9950571943640913463,4.9950817470508042106,-0.99505719436409145739,1.1648574962059992099,40,'ABABAB',19.89325649816315078,1,NULL,NULL,NULL,NULL,'["1.99505719436409142895386055958719861282728233","-0.50248367916131060023084986391462704576258057","-0.995057194364091428953860559587198612827282328","1.50248367916131060023084986391462704576258057"]','["1.99505719436409142895386055958719861282728233","-1.69515634452479347195398069242371679116852915","0.700099150160702043000120132836518178341246827","0.700099150160702043000120132836518178341246827","-1.69515634452479347195398069242371679116852915","1.99505719436409142895386055958719861282728233"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(9,'embedded',2,2,3,5,4,'ABABA','none',NULL,0,8.3912320413240237826,8.3912320413240237826,16.744925094119711417,2.2204460492503130808e-16,2.6951563445247925798,7.3804270777777691847,-1.6951563445247923578,1.3393711565187438328,NULL,'ABABAB',19.893256498163164991,2,NULL,NULL,NULL,NULL,'["1.9950571943640925","-1.6951563445247924","-0.554720024833179","2.6951563445247926","-0.4403371695309135"]','["1.9950571943640925","-1.6951563445247924","0.7000991501607026","0.7000991501607018","-1.695156344524795","1.9950571943640907"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(10,'milne',2,2,2,4,4,'ABAB','none',NULL,1,0.1216868616888950455,0.1216868616888950455,0.52698539777441200104,0.0,0.72111025509279791378,2.0074150493219744539,0.28000000000000002664,0.74617900840160822362,40,'ABAB',2.1937410968480306472,NULL,-17.0,6.0,1,NULL,'[["0.28","0.04"],["0.692307692307692307692307692307692307692307692","0.0384615384615384615384615384615384615384615385"],["0.72","-0.04"],["0.307692307692307692307692307692307692307692308","-0.0384615384615384615384615384615384615384615385"]]','[["1","-1"],["0","-0.5"],["0","1"],["1","0.5"]]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(11,'milne',2,2,2,4,4,'ABAB','none',NULL,1,0.1216868616888950455,0.1216868616888950455,0.52698539777441189002,0.0,0.72111025509279791378,2.0074150493219744539,0.28000000000000002664,0.74617900840160822362,40,'ABAB',2.1937410968480306472,NULL,-17.0,6.0,1,NULL,'[["0.307692307692307692307692307692307692307692308","-0.0384615384615384615384615384615384615384615385"],["0.72","-0.04"],["0.692307692307692307692307692307692307692307692","0.0384615384615384615384615384615384615384615385"],["0.28","0.04"]]','[["1","0.5"],["0","1"],["0","-0.5"],["1","-1"]]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(12,'adjoint',2,3,3,6,6,'ABABAB','palindromic',NULL,0,19.89325649816315078,19.89325649816315078,224.01012613649888293,2.391493584112726607e-15,1.9950571943640913463,8.7806253780991738722,-1.695156344524793468,1.2476112223159641079,40,'BABABA',19.893256498163115253,NULL,NULL,NULL,NULL,443.95061952792570993,'["1.99505719436409142895386055958719861282728233","-1.69515634452479347195398069242371679116852915","0.700099150160702043000120132836518178341246827","0.700099150160702043000120132836518178341246827","-1.69515634452479347195398069242371679116852915","1.99505719436409142895386055958719861282728233"]','["1.99505719436409142895386055958719861282728233","-1.69515634452479347195398069242371679116852915","0.700099150160702043000120132836518178341246827","0.700099150160702043000120132836518178341246827","-1.69515634452479347195398069242371679116852915","1.99505719436409142895386055958719861282728233"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(13,'scheme',2,3,3,6,6,'ABABAB','none',NULL,0,0.35520341177213915484,0.35520341177213915484,1.3890075180819094757,0.0,1.0,3.4166666666666665186,-0.66666666666666662965,0.57986111111111104943,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["7/24","2/3","3/4","-2/3","-1/24","1"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(14,'scheme',2,2,2,3,2,'ABA','symmetric',1,0,0.55901699437494745126,0.55901699437494745126,1.2247448713915889406,0.0,1.0,2.0,0.5,0.75,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.5","1","0.5"]',NULL,'{"processed":true,"rkn":true}',4,0.062548885420066840934,NULL,1,'["0","0.0416666666666666666666666666666666666666666667","0"]','ABABABA','["-0.0202369445372062149234264152677198861604351743","0.165058142282115142976700346594453378259629153","0.598067267742419516437120938295525338053341916","0.115128357090635597724046667684443819221419572","-0.220775915522101033685208256019545436616801104","-0.293410771692371647193047694221608213298331766","-0.370278680002733174320786946950971031093388678"]',NULL,0.062548885420066965834);
INSERT INTO entries VALUES(15,'scheme',2,2,3,5,4,'ABABA','symmetric',NULL,0,0.93301270189221918727,0.93301270189221918727,2.638958433764683864,0.0,0.78867513459481286552,3.1547005383792514621,-0.57735026918962573105,0.58993345297316701625,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.788675134594812882254574390250978727823800876","0.5","-0.577350269189625764509148780501957455647601751","0.5","0.788675134594812882254574390250978727823800876"]',NULL,'{"epsilon":0.001,"generalized_order":[4,2]}',2,2.7793442589457890718e-05,NULL,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(16,'scheme',2,2,3,5,4,'ABABA','symmetric',NULL,0,0.066987298107780812728,0.066987298107780812728,0.18946869098150576071,0.0,0.57735026918962573105,2.0,0.21132486540518710671,0.46163339315325013778,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.211324865405187117745425609749021272176199124","0.5","0.577350269189625764509148780501957455647601751","0.5","0.211324865405187117745425609749021272176199124"]',NULL,'{"epsilon":0.001,"generalized_order":[4,2]}',2,2.7777858549026301145e-05,NULL,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(17,'milne',2,2,2,4,4,'ABAB','none',NULL,0,0.20953818267800278229,0.20953818267800278229,0.61339348097285861793,0.0,0.8000000000000000444,2.0,0.2000000000000000111,0.8062500000000000222,40,'ABAB',2.0953818267800263797,NULL,10.0,0.0,1,NULL,'["0.2","0.625","0.8","0.375"]','["-1","0.25","2","0.75"]','{"rkn":true}',2,0.20953818267800278229,2,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(18,'milne',2,2,2,4,4,'ABAB','none',NULL,0,0.20953818267800278229,0.20953818267800278229,0.61339348097285861793,0.0,0.8000000000000000444,2.0,0.2000000000000000111,0.80625000000000013322,40,'ABAB',2.0953818267800263797,NULL,10.0,0.0,1,NULL,'["0.375","0.8","0.625","0.2"]','["0.75","2","0.25","-1"]','{"rkn":true}',2,0.20953818267800278229,2,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(19,'scheme',2,2,3,5,4,'ABABA','symmetric',NULL,0,0.057974924488179084558,0.057974924488179084558,0.17981103835541165092,0.0,0.5910396178290016067,2.0,0.20448019108549916889,0.46467547062866704221,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.20448019108549917","0.5","0.59103961782900166","0.5","0.20448019108549917"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(20,'scheme',2,3,3,6,6,'ABABAB','none',NULL,0,1.1518994267353857008,1.1518994267353857008,5.7226940377870283427,2.2204460492503130808e-16,2.4492623491611809072,6.567792904970194634,-2.2740380260790029609,1.1326392345362414904,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["-2.274038026079003","-0.00985842640609437","2.449262349161181","0.6453595539092124","0.824775676917822","0.36449887249688195"]',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO entries VALUES(21,'scheme',2,2,3,5,4,'BABAB','symmetric',NULL,0,0.083333333333333259318,0.083333333333333259318,0.23570226039551595009,1.1102230246251565404e-16,0.66666666666666662965,2.0,0.16666666666666665741,0.48148148148148156577,40,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'["0.166666666666666666666666666666666666666666667","0.5","0.666666666666666666666666666666666666666666667","0.5","0.166666666666666666666666666666666666666666667"]',NULL,'{"rkn":true}',4,0.271597923590673751,NULL,1,'["0","0","0.0138888888888888888888888888888888888888888889","0","0"]',NULL,NULL,NULL,NULL);
CREATE TABLE names (
    name TEXT PRIMARY KEY,
    entry_id INTEGER NOT NULL REFERENCES entries,
    reversed INTEGER NOT NULL,
    conjugated INTEGER NOT NULL,
    source TEXT
) STRICT;
INSERT INTO names VALUES('ruth',13,0,0,'Ruth 1983');
CREATE TABLE classes (
    id INTEGER PRIMARY KEY,
    identity TEXT NOT NULL UNIQUE, -- the other columns, and a pair's controller or gamma, as JSON
    kind TEXT NOT NULL,
    operators INTEGER NOT NULL,
    ord INTEGER NOT NULL,
    stages INTEGER, -- this and the pattern are NULL for embedded pairs
    pattern TEXT,
    symmetry TEXT NOT NULL,
    composition INTEGER,
    complex INTEGER NOT NULL,
    max_coefficient REAL, -- NULL for no bound
    min_real_part REAL,
    objective TEXT NOT NULL,
    next_order_weight REAL NOT NULL,
    extra INTEGER
) STRICT;
INSERT INTO classes VALUES(1,'{"complex":false,"kind":"scheme","max_coefficient":5.0,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":3,"pattern":"ABABAB","stages":3,"symmetry":"none"}','scheme',2,3,3,'ABABAB','none',NULL,0,5.0,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(2,'{"complex":false,"controller":"ABABAB 1.24761","extra":3,"kind":"embedded","max_coefficient":5.0,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"symmetry":"none"}','embedded',2,2,NULL,NULL,'none',NULL,0,5.0,NULL,'lem',0.0,3);
INSERT INTO classes VALUES(3,'{"complex":true,"gamma":[-17.0,6.0],"kind":"milne","max_coefficient":5.0,"min_real_part":0.0,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABAB","stages":2,"symmetry":"none"}','milne',2,2,2,'ABAB','none',NULL,1,5.0,0.0,'lem',0.0,NULL);
INSERT INTO classes VALUES(4,'{"complex":false,"kind":"adjoint","max_coefficient":null,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":3,"pattern":"ABABAB","stages":3,"symmetry":"palindromic"}','adjoint',2,3,3,'ABABAB','palindromic',NULL,0,NULL,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(5,'{"complex":false,"kind":"scheme","max_coefficient":null,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":3,"pattern":"ABABAB","stages":3,"symmetry":"none"}','scheme',2,3,3,'ABABAB','none',NULL,0,NULL,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(6,'{"complex":false,"gradients":1,"kind":"scheme","max_coefficient":5.0,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":4,"pattern":"ABA","processed":true,"rkn":true,"stages":2,"symmetry":"symmetric"}','scheme',2,4,2,'ABA','symmetric',NULL,0,5.0,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(7,'{"complex":false,"epsilon":0.001,"generalized_order":[4,2],"kind":"scheme","max_coefficient":5.0,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABABA","stages":3,"symmetry":"symmetric"}','scheme',2,2,3,'ABABA','symmetric',NULL,0,5.0,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(8,'{"complex":false,"gamma":[10.0,0.0],"kind":"milne","max_coefficient":5.0,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABAB","rkn":true,"stages":2,"symmetry":"none"}','milne',2,2,2,'ABAB','none',NULL,0,5.0,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(9,'{"complex":false,"kind":"scheme","max_coefficient":5.0,"metric":"96551a5ead635a87","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABABA","stages":3,"symmetry":"symmetric"}','scheme',2,2,3,'ABABA','symmetric',NULL,0,5.0,NULL,'lem',0.0,NULL);
INSERT INTO classes VALUES(10,'{"complex":false,"gradients":1,"kind":"scheme","max_coefficient":null,"min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":4,"pattern":"BABAB","rkn":true,"stages":3,"symmetry":"symmetric"}','scheme',2,4,3,'BABAB','symmetric',NULL,0,NULL,NULL,'lem',0.0,NULL);
CREATE TABLE members (
    class_id INTEGER NOT NULL REFERENCES classes,
    entry_id INTEGER NOT NULL REFERENCES entries,
    objective REAL NOT NULL,
    at_bound INTEGER NOT NULL,
    PRIMARY KEY (entry_id, class_id)
) STRICT, WITHOUT ROWID;
INSERT INTO members VALUES(1,1,19.893256498163164991,0);
INSERT INTO members VALUES(1,2,0.25037056006963359644,0);
INSERT INTO members VALUES(1,3,0.24787675359346184045,0);
INSERT INTO members VALUES(1,4,1.1518994267353912519,0);
INSERT INTO members VALUES(1,5,0.2503705600696333744,0);
INSERT INTO members VALUES(2,6,0.55901699437494745126,0);
INSERT INTO members VALUES(2,7,0.55901699437494745126,0);
INSERT INTO members VALUES(2,8,3.0477101442401739461,0);
INSERT INTO members VALUES(2,9,8.3912320413240237826,0);
INSERT INTO members VALUES(3,10,0.1216868616888950455,0);
INSERT INTO members VALUES(3,11,0.1216868616888950455,0);
INSERT INTO members VALUES(4,12,19.89325649816315078,0);
INSERT INTO members VALUES(5,13,0.35520341177213915484,0);
INSERT INTO members VALUES(6,14,0.062548885420066840934,0);
INSERT INTO members VALUES(7,15,2.7793442589457890718e-05,0);
INSERT INTO members VALUES(7,16,2.7777858549026301145e-05,0);
INSERT INTO members VALUES(8,17,0.20953818267800278229,0);
INSERT INTO members VALUES(8,18,0.20953818267800278229,0);
INSERT INTO members VALUES(9,19,0.030792834929850847192,0);
INSERT INTO members VALUES(1,20,1.1518994267353857008,0);
INSERT INTO members VALUES(10,21,0.271597923590673751,0);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    identity TEXT NOT NULL,      -- what decides the starts: the request without its budget, as JSON
    repetition INTEGER NOT NULL, -- counts the jobs with one identity
    request TEXT NOT NULL,       -- JSON, with the budget, name and priority
    state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'paused', 'done', 'cancelled', 'failed')),
    reason TEXT,
    starts INTEGER NOT NULL DEFAULT 0,
    converged INTEGER NOT NULL DEFAULT 0,
    fresh_starts INTEGER NOT NULL DEFAULT 0,
    fresh_converged INTEGER NOT NULL DEFAULT 0,
    distinct_count INTEGER NOT NULL DEFAULT 0,
    fresh_distinct INTEGER NOT NULL DEFAULT 0,
    seen_once INTEGER NOT NULL DEFAULT 0,
    seen_twice INTEGER NOT NULL DEFAULT 0,
    last_new_start INTEGER,
    best_id INTEGER REFERENCES entries,
    higher_order_id INTEGER REFERENCES entries, -- the best find above the order asked for
    cpu_seconds REAL NOT NULL DEFAULT 0,
    seconds REAL NOT NULL DEFAULT 0,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    version TEXT NOT NULL,
    nlopt_version TEXT NOT NULL,
    kernel TEXT NOT NULL,
    search_state BLOB, paths TEXT, -- private to one version; a job goes on without it
    UNIQUE (identity, repetition)
) STRICT;
INSERT INTO runs VALUES(1,'{"complex":false,"kind":"scheme","max_coefficient":5.0,"method":"auto","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":3,"pattern":"ABABAB","seed":1,"shard":"0/1","stages":3,"symmetry":"none"}',1,'{"kind":"scheme","name":"first","order":3,"seed":1,"stages":3,"starts":300}','done','all starts done',300,140,24,22,5,5,0,1,10,3,NULL,0.0027012860000000002251,0.0067691820000000003237,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(2,'{"complex":false,"controller":{"a":["1.9950571943640925","0.7000991501607026","-1.695156344524795"],"b":["-1.6951563445247924","0.7000991501607018","1.9950571943640907"],"order":3},"extra":3,"kind":"embedded","max_coefficient":5.0,"method":"auto","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":0,"order":2,"pattern":"","seed":1,"shard":"0/1","stages":0,"symmetry":"none"}',1,'{"controller":{"a":["1.9950571943640925","0.7000991501607026","-1.695156344524795"],"b":["-1.6951563445247924","0.7000991501607018","1.9950571943640907"],"order":3},"extra":3,"kind":"embedded","seed":1,"starts":300}','done','all starts done',300,256,300,256,4,4,0,0,192,6,NULL,0.00096152400000000005919,0.0012289429999999999191,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(3,'{"complex":true,"gamma":[-17.0,6.0],"kind":"milne","max_coefficient":5.0,"method":"auto","min_real_part":0.0,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABAB","seed":1,"shard":"0/1","stages":2,"symmetry":"none"}',1,'{"complex":true,"gamma":[-17.0,6.0],"kind":"milne","order":2,"seed":1,"stages":2,"starts":3000}','done','all starts done',3000,1792,563,7,2,2,0,1,576,10,NULL,0.0079130960000000014065,0.0094835519999999992601,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(4,'{"kind":"adjoint","method":"auto","scheme":{"a":["1.9950571943640925","0.7000991501607026","-1.695156344524795"],"b":["-1.6951563445247924","0.7000991501607018","1.9950571943640907"],"order":3},"seed":1,"shard":"0/1"}',1,'{"kind":"adjoint","scheme":{"a":["1.9950571943640925","0.7000991501607026","-1.695156344524795"],"b":["-1.6951563445247924","0.7000991501607018","1.9950571943640907"],"order":3},"seed":1,"starts":300000,"time":10.0}','done',NULL,1,1,0,0,1,0,0,0,0,12,NULL,0.0,0.0,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(5,'{"complex":false,"gradients":1,"kind":"scheme","max_coefficient":5.0,"method":"auto","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":4,"pattern":"ABA","processed":true,"rkn":true,"seed":1,"shard":"0/1","stages":2,"symmetry":"symmetric"}',1,'{"gradients":1,"kind":"scheme","order":4,"processed":true,"seed":1,"stages":2,"starts":100,"symmetry":"symmetric"}','done','all starts done',100,100,64,64,1,1,0,0,0,14,NULL,0.00048055700000000000022,0.00064910799999999991161,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(6,'{"complex":false,"epsilon":0.001,"generalized_order":[4,2],"kind":"scheme","max_coefficient":5.0,"method":"auto","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABABA","seed":1,"shard":"0/1","stages":3,"symmetry":"symmetric"}',1,'{"generalized_order":[4,2],"kind":"scheme","seed":1,"stages":3,"starts":100,"symmetry":"symmetric"}','done','all starts done',100,100,64,64,2,2,0,0,1,16,NULL,0.0006151160000000000785,0.0023167420000000001067,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(7,'{"complex":false,"gamma":[10.0,0.0],"kind":"milne","max_coefficient":5.0,"method":"auto","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABAB","rkn":true,"seed":1,"shard":"0/1","stages":2,"symmetry":"none"}',1,'{"gamma":[10.0,0.0],"kind":"milne","order":2,"rkn":true,"seed":1,"stages":2,"starts":100}','done','all starts done',100,55,64,28,2,2,0,0,2,17,NULL,0.001367577999999999936,0.0011725600000000002253,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(8,'{"complex":false,"kind":"scheme","max_coefficient":5.0,"method":"auto","metric":"96551a5ead635a87","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":2,"pattern":"ABABA","seed":1,"shard":"0/1","stages":3,"symmetry":"symmetric"}',1,'{"kind":"scheme","metric":{"degree":3,"key":"96551a5ead635a87","name":"small"},"order":2,"seed":1,"stages":3,"starts":100,"symmetry":"symmetric"}','done','all starts done',100,100,0,0,1,0,0,0,0,19,NULL,0.00096313600000000007018,0.0041412700000000007144,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,NULL);
INSERT INTO runs VALUES(9,'{"complex":false,"kind":"scheme","max_coefficient":5.0,"method":"homotopy","min_real_part":null,"next_order_weight":0.0,"objective":"lem","operators":2,"order":3,"pattern":"ABABAB","seed":1,"shard":"0/1","stages":3,"symmetry":"none"}',1,'{"kind":"scheme","method":"homotopy","order":3,"seed":1,"stages":3}','done','all paths tracked',616,12,0,0,6,0,0,0,226,3,NULL,0.047953839000000005043,0.049965702000000007665,'2026-12-25T09:46:41Z','1.0.0','2.7.1','avx512',NULL,'{"at_infinity":286,"complete":true,"failed":0,"outside_bounds":16,"passes":[{"at_infinity":286,"failed":0,"missed":0,"outside_bounds":16,"regular":6,"singular":0},{"at_infinity":286,"failed":0,"missed":0,"outside_bounds":16,"regular":6,"singular":0}],"regular":6,"singular":0,"total":308}');
CREATE TABLE finds (
    job_id INTEGER NOT NULL REFERENCES runs,
    entry_id INTEGER NOT NULL REFERENCES entries,
    class_id INTEGER NOT NULL REFERENCES classes,
    objective REAL NOT NULL,
    first_start INTEGER NOT NULL,
    hits INTEGER NOT NULL,
    fresh_hits INTEGER NOT NULL,
    variant INTEGER NOT NULL, -- this and the point are private, like search_state
    point BLOB NOT NULL, point_objective REAL, earlier_version TEXT, earlier_nlopt_version TEXT, earlier_kernel TEXT,
    PRIMARY KEY (entry_id, job_id)
) STRICT, WITHOUT ROWID;
INSERT INTO finds VALUES(1,1,1,19.893256498163164991,0,2,2,0,X'ba17b717c1ebff3f4b7455425c1ffbbf3ab93c553667e63f33b93c553667e63f',19.893256498163143675,NULL,NULL,NULL);
INSERT INTO finds VALUES(9,1,1,19.893256498163164991,97,2,0,0,X'b517b717c1ebff3f507455425c1ffbbf35b93c553667e63f35b93c553667e63f',19.89325649816315078,NULL,NULL,NULL);
INSERT INTO finds VALUES(1,2,1,0.25037056006963359644,1,37,6,0,X'446542e4fe68d03f8fd8333d333ae43fa231fa8e3d88f43fbb7265d6866facbf',0.25037056006963281928,NULL,NULL,NULL);
INSERT INTO finds VALUES(9,2,1,0.25037056006963359644,176,2,0,0,X'476542e4fe68d03f90d8333d333ae43f8631fa8e3d88f43f2a7365d6866facbf',0.25037056006963309684,NULL,NULL,NULL);
INSERT INTO finds VALUES(1,3,1,0.24787675359346184045,2,66,6,0,X'be927afe512cd13f26fa9700de6ded3f010e55ff1b10c8bf0e0e55ff1b10c8bf',0.2478767535934616184,NULL,NULL,NULL);
INSERT INTO finds VALUES(9,3,1,0.24787675359346184045,88,2,0,0,X'be927afe512cd13f22fa9700de6ded3f030e55ff1b10c8bf030e55ff1b10c8bf',0.24787675359346150738,NULL,NULL,NULL);
INSERT INTO finds VALUES(1,4,1,1.1518994267353912519,5,4,4,0,X'10643314f353d73fefbedcf58f64ea3f5c704614c9a6e43f7fc5c7db16980340',1.1518994267353797056,NULL,NULL,NULL);
INSERT INTO finds VALUES(9,4,1,1.1518994267353912519,70,2,0,0,X'0f643314f353d73ff0bedcf58f64ea3f5d704614c9a6e43f70c5c7db16980340',1.151899426735396803,NULL,NULL,NULL);
INSERT INTO finds VALUES(1,5,1,0.2503705600696333744,10,31,4,0,X'54fd64608a19db3f7a951590fa44e1bf907365d6866facbf6b31fa8e3d88f43f',0.25037056006963481769,NULL,NULL,NULL);
INSERT INTO finds VALUES(9,5,1,0.2503705600696333744,226,2,0,0,X'46fd64608a19db3faf951590fa44e1bf2a7365d6866facbf8631fa8e3d88f43f',0.25037056006963365195,NULL,NULL,NULL);
INSERT INTO finds VALUES(2,6,2,0.55901699437494745126,0,64,64,0,X'000000000000e03f',0.55901699437494745126,NULL,NULL,NULL);
INSERT INTO finds VALUES(2,7,2,0.55901699437494745126,64,64,64,1,X'000000000000e03f',0.55901699437494745126,NULL,NULL,NULL);
INSERT INTO finds VALUES(2,8,2,3.0477101442401739461,128,64,64,2,X'd0b018a75814e0bf',3.0477101442401748343,NULL,NULL,NULL);
INSERT INTO finds VALUES(2,9,2,8.3912320413240237826,192,64,64,3,X'b208a33544c0e1bf',8.3912320413240237826,NULL,NULL,NULL);
INSERT INTO finds VALUES(3,10,3,0.1216868616888950455,572,885,5,0,X'ec51b81e85ebd13f7a14ae47e17aa43f766227766227e63f143bb1133bb1a33fe5ffffffffffef3ff6ffffffffffefbf2486f1daa4f4da3c050000000000e0bf',0.12168686168889498999,NULL,NULL,NULL);
INSERT INTO finds VALUES(3,11,3,0.1216868616888950455,576,907,2,0,X'133bb1133bb1d33f133bb1133bb1a3bf0bd7a3703d0ae73f7a14ae47e17aa4bf020000000000f03ffeffffffffffdf3f1194171d42c7cdbc010000000000f03f',0.12168686168889519816,NULL,NULL,NULL);
INSERT INTO finds VALUES(4,12,4,19.89325649816315078,0,1,0,0,X'',19.89325649816315078,NULL,NULL,NULL);
INSERT INTO finds VALUES(5,14,6,0.062548885420066840934,0,100,64,0,X'565555555555f53f',0.062548885420066882567,NULL,NULL,NULL);
INSERT INTO finds VALUES(6,15,7,2.7793442589457890718e-05,0,34,23,0,X'8e19c8a2d33ce93f',0.027793442589457990898,NULL,NULL,NULL);
INSERT INTO finds VALUES(6,16,7,2.7777858549026301145e-05,1,66,41,0,X'c999df74b10ccb3f',0.027777858549026285261,NULL,NULL,NULL);
INSERT INTO finds VALUES(7,17,8,0.20953818267800278229,1,32,17,0,X'999999999999c93f000000000000e43f080000000000f0bff8ffffffffffcf3f',0.20953818267800283781,NULL,NULL,NULL);
INSERT INTO finds VALUES(7,18,8,0.20953818267800278229,2,23,11,0,X'010000000000d83f9a9999999999e93f020000000000e83f0400000000000040',0.20953818267800283781,NULL,NULL,NULL);
INSERT INTO finds VALUES(8,19,9,0.030792834929850847192,0,100,0,0,X'af2eb22a682cca3f',0.00024056902288945974368,NULL,NULL,NULL);
INSERT INTO finds VALUES(9,20,1,1.1518994267353857008,119,2,0,0,X'2cf53ed93a3102c008990898a73084bf70c5c7db169803405d704614c9a6e43f',1.1518994267353859228,NULL,NULL,NULL);
CREATE TABLE measured (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL, -- a hash of the weights, by which classes and requests refer to them
    name TEXT NOT NULL,
    form TEXT NOT NULL,
    UNIQUE (key, name)
) STRICT;
INSERT INTO measured VALUES(1,'96551a5ead635a87','small','{"degree":3,"key":"96551a5ead635a87","name":"small","rows":["1 0","0 0.5"]}');
CREATE TABLE tuned (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    key TEXT NOT NULL, -- a hash of the form and the time, by which a merge knows a tuning again
    entry_id INTEGER NOT NULL REFERENCES entries (id),
    created TEXT NOT NULL,
    -- The result as JSON. Its winner is there as it was run, which may be the adjoint of the entry, or have
    -- another processor. It has no ids.
    form TEXT NOT NULL,
    UNIQUE (key)
) STRICT;
INSERT INTO tuned VALUES(1,'orbit','2481eedb5ccf7f40 2026-12-25T09:46:41.906Z',21,'2026-12-25T09:46:41.906Z','{"name":"orbit","best":{"operators":2,"order":2,"stages":3,"flows":5,"pattern":"BABAB","rkn":true,"processed":false,"effective_order":4,"lem":0.083333333333333259,"merged_flows":4,"commutator_norm":0.083333333333333259,"next_lem":0.23570226039551595,"max_coefficient":0.66666666666666663,"sum_moduli":2.0,"min_real_part":0.16666666666666666,"residual":1.1102230246251565e-16,"symmetry":"symmetric","composition":null,"complex":false,"effective_lem":0.27159792359067375,"digits":40,"stability_limit":3.464397777463966,"a":["0","0.5","0.5"],"b":["0.1666666666666666666666666666666666666667","0.6666666666666666666666666666666666666667","0.1666666666666666666666666666666666666667"],"g":["0","0.01388888888888888888888888888888888888889","0"],"sequence":[["B","0.1666666666666666666666666666666666666667"],["A","0.5"],["B","0.6666666666666666666666666666666666666667","0.01388888888888888888888888888888888888889"],["A","0.5"],["B","0.1666666666666666666666666666666666666667"]],"proved":true,"name":"rkn-e2-o4-b3-g1","kick":"B","objective":"lem","next_order_weight":0.0,"objective_value":0.27159792359067375,"at_bound":false},"steps":11,"cost":56.0,"cost_low":11.0,"cost_high":56.0,"error":7.1202876549620945e-8,"convergence":[{"steps":11,"cost":56.0,"error":7.1202876549620945e-8},{"steps":12,"cost":61.0,"error":5.0345372852865263e-8},{"steps":17,"cost":86.0,"error":1.2713957254182268e-8},{"steps":22,"cost":111.0,"error":4.8718152522827997e-9}],"origin":"catalogue","order_on_model":4,"accuracy":0.0001,"measure":"state","horizon":1,"prices":{"A":1.0,"B":1.0,"G":1.0},"kick":"B","t_end":1.0,"step_size":0.090909090909090912,"equation":"kepler","winner_row":0,"compared":[{"name":"rkn-e2-o4-b3-g1","role":"ours","order":4,"outcome":"reached","estimated":false,"was_run":true,"allowed":true,"cases":2,"first_case":64,"steps":11,"cost":56.0,"cost_low":11.0,"cost_high":56.0,"error":7.1202876549620945e-8,"convergence":[{"steps":11,"cost":56.0,"error":7.1202876549620945e-8},{"steps":12,"cost":61.0,"error":5.0345372852865263e-8},{"steps":17,"cost":86.0,"error":1.2713957254182268e-8},{"steps":22,"cost":111.0,"error":4.8718152522827997e-9}],"rows":[{"steps":11,"cost":56.0,"global_error":7.1202876549620945e-8},{"steps":12,"cost":61.0,"global_error":5.0345372852865263e-8},{"steps":17,"cost":86.0,"global_error":1.2713957254182268e-8},{"steps":22,"cost":111.0,"global_error":4.8718152522827997e-9}],"exchanged":false},{"name":"pub-omf-4mn3f2gv-bacacab","role":"published","order":4,"outcome":"reached","estimated":false,"was_run":true,"allowed":true,"cases":2,"first_case":64,"steps":7,"cost":57.0,"cost_low":17.0,"cost_high":57.0,"error":6.1685768007428723e-8,"convergence":[],"rows":[{"steps":7,"cost":57.0,"global_error":6.1685768007428723e-8}],"title":"OMF 4MN3F2GV (BACACAB)","source":"Omelyan, Mryglod, Folk 2003","exchanged":false},{"name":"Strang","role":"classic","order":2,"outcome":"budget ran out","estimated":false,"was_run":false,"allowed":true,"cases":0,"first_case":0,"steps":null,"cost":null,"cost_low":null,"cost_high":null,"error":null,"convergence":[],"rows":[]},{"name":"Yoshida, order 4","role":"classic","order":4,"outcome":"budget ran out","estimated":false,"was_run":false,"allowed":true,"cases":0,"first_case":0,"steps":null,"cost":null,"cost_low":null,"cost_high":null,"error":null,"convergence":[],"rows":[]},{"name":"Suzuki, order 4","role":"classic","order":4,"outcome":"budget ran out","estimated":false,"was_run":false,"allowed":true,"cases":0,"first_case":0,"steps":null,"cost":null,"cost_low":null,"cost_high":null,"error":null,"convergence":[],"rows":[]},{"name":"Yoshida, order 6","role":"classic","order":6,"outcome":"budget ran out","estimated":false,"was_run":false,"allowed":true,"cases":0,"first_case":0,"steps":null,"cost":null,"cost_low":null,"cost_high":null,"error":null,"convergence":[],"rows":[]}],"published_run":9,"published_allowed":191,"cases":{"fitting":[0,2],"choosing":[32,2],"reporting":[64,2]},"metric":null,"model_cases":96,"model_runs":100,"model_flows":4301.0,"seconds":0.1382480519996534,"interrupted":false,"failure":null,"references":{"strang_steps":8,"fingerprint":[1.4554819649144453,0.0,-0.057804227271855163,0.0,-0.045094900544757149,0.0,-0.609287603413323,0.0],"accuracy":0.0001}}');
CREATE TABLE tuned_answers (
    tuning_id INTEGER NOT NULL REFERENCES tuned (id),
    case_number INTEGER NOT NULL,
    numbers TEXT NOT NULL, -- a JSON list
    PRIMARY KEY (tuning_id, case_number)
) STRICT;
INSERT INTO tuned_answers VALUES(1,0,'[-1.4550254709430226,0.0,0.05730085159562269,0.0,-0.044243564616786128,0.0,-0.60952788653861889,0.0]');
INSERT INTO tuned_answers VALUES(1,1,'[-0.13417499892866783,0.0,0.8090456455531827,0.0,-1.1365100129759007,0.0,0.38351436316656673,0.0]');
INSERT INTO tuned_answers VALUES(1,32,'[-0.82924379606986776,0.0,0.82604999806158186,0.0,-0.79142788811497833,0.0,-0.2869752574522369,0.0]');
INSERT INTO tuned_answers VALUES(1,33,'[0.37114719715150801,0.0,-0.34217585721824118,0.0,0.80668779758041331,0.0,1.5202402392772998,0.0]');
INSERT INTO tuned_answers VALUES(1,64,'[-1.3870581297240767,0.0,0.35561519807842135,0.0,-0.28170718217999213,0.0,-0.56335421975582334,0.0]');
INSERT INTO tuned_answers VALUES(1,65,'[-0.84318702595233563,0.0,-0.81535395606920713,0.0,0.79792522931566379,0.0,-0.26162167096970967,0.0]');
CREATE INDEX entries_by_fingerprint ON entries (flows, fingerprint);
CREATE INDEX names_by_entry ON names (entry_id);
CREATE INDEX members_by_objective ON members (class_id, objective);
CREATE INDEX finds_by_start ON finds (job_id, first_start);
CREATE VIEW schemes AS
SELECT id, (SELECT min(name) FROM names WHERE entry_id = e.id) AS name,
       operators, ord, stages, flows, merged_flows, pattern, symmetry, composition, complex,
       lem, commutator_norm, next_lem, residual, max_coefficient, sum_moduli, min_real_part,
       (SELECT coalesce(sum(hits), 0) FROM finds WHERE entry_id = e.id) AS hits, digits, coefficients
FROM entries e WHERE kind = 'scheme';
CREATE VIEW flows AS
SELECT e.id, c.key + 1 AS flow, substr(e.pattern, c.key + 1, 1) AS operator,
       iif(c.type = 'array', c.value ->> 0, c.value) AS re, iif(c.type = 'array', c.value ->> 1, '0') AS im
FROM entries e, json_each(e.coefficients) c;
CREATE VIEW jobs AS
SELECT r.id AS job, request ->> 'name' AS name, request ->> 'kind' AS kind, state, reason,
       coalesce(request ->> 'priority', 0) AS priority, request ->> 'seed' AS seed,
       starts, converged, distinct_count, r.cpu_seconds, seconds,
       best_id, e.lem AS best_lem, f.objective AS best_objective, f.hits AS best_hits,
       f.fresh_hits AS best_fresh_hits, f.first_start AS best_start, higher_order_id,
       fresh_starts, fresh_converged, fresh_distinct, seen_once, seen_twice, last_new_start,
       1.0 * seen_once / fresh_converged AS good_turing,
       iif(fresh_converged > 0, seen_once * (seen_once - 1) / (2.0 * (seen_twice + 1)), NULL) AS chao_unseen,
       created, version, nlopt_version, kernel, request
FROM runs r LEFT JOIN entries e ON e.id = best_id LEFT JOIN finds f ON f.entry_id = best_id AND f.job_id = r.id;
CREATE VIEW discovery AS
SELECT job_id AS job, first_start + 1 AS starts, count(*) OVER so_far AS distinct_count, entry_id AS id,
       objective, min(objective) OVER so_far AS best_objective
FROM finds WINDOW so_far AS (PARTITION BY job_id ORDER BY first_start);
CREATE VIEW provenance AS
SELECT f.entry_id AS id, r.id AS job, r.request ->> 'seed' AS seed, r.request ->> 'shard' AS shard,
       f.first_start, f.hits, f.fresh_hits, coalesce(earlier_version, r.version) AS version,
       coalesce(earlier_nlopt_version, r.nlopt_version) AS nlopt_version, coalesce(earlier_kernel, r.kernel) AS kernel,
       r.request
FROM finds f JOIN runs r ON r.id = f.job_id;
CREATE VIEW best_by_cost AS
SELECT operators, complex, ord, flows, lem,
       (SELECT min(id) FROM entries e WHERE (e.flows, e.lem, e.kind, e.operators, e.complex, e.ord) =
                                            (g.flows, g.lem, 'scheme', g.operators, g.complex, g.ord)) AS id, schemes
FROM (SELECT operators, complex, ord, flows, min(lem) AS lem, count(*) AS schemes
      FROM entries WHERE kind = 'scheme' GROUP BY operators, complex, ord, flows) g;
CREATE VIEW effective_orders AS
SELECT id, (SELECT min(name) FROM names WHERE entry_id = e.id) AS name, kind, operators, complex, ord, lem,
       coalesce(effective_ord, ord) AS effective_order, coalesce(effective_lem, lem) AS effective_lem,
       coalesce(structure ->> 'rkn', 0) AS rkn, coalesce(gradients, 0) AS gradients,
       structure ->> 'generalized_order' AS generalized_order, structure ->> 'epsilon' AS epsilon,
       coalesce(structure ->> 'processed', 0) AS processed, processed_lem, stages, flows, symmetry, composition,
       pattern, coefficients, gradient_coefficients, processor_pattern, processor_coefficients, processor_gradients,
       partner_ord, partner_lem, partner_pattern, partner_coefficients, shared, gamma_re, gamma_im
FROM entries e;
CREATE VIEW pairs AS
SELECT id, kind, operators, ord, complex, lem, partner_lem, flows, shared, flows - shared AS extra,
       gamma_re, gamma_im, averaged_lem, (SELECT coalesce(sum(hits), 0) FROM finds WHERE entry_id = e.id) AS hits,
       digits, pattern, coefficients, partner_pattern, partner_coefficients
FROM entries e WHERE kind <> 'scheme' AND structure IS NULL;
CREATE VIEW ranking AS
SELECT c.id AS class, row_number() OVER (PARTITION BY c.id ORDER BY m.objective, e.id) AS rank, e.id, c.kind,
       c.operators, e.ord, c.stages, c.symmetry, c.composition, c.complex,
       iif(c.identity ->> 'metric' IS NULL, iif(e.structure IS NULL, '', 'effective_') || c.objective, 'metric') AS objective,
       m.objective AS value,
       e.lem, e.flows, m.at_bound,
       (SELECT coalesce(sum(hits), 0) FROM finds WHERE entry_id = e.id AND class_id = c.id) AS hits
FROM classes c JOIN members m ON m.class_id = c.id JOIN entries e ON e.id = m.entry_id;
CREATE VIEW metrics AS
SELECT name, key, id = max(id) OVER (PARTITION BY name) AS latest, form ->> 'steps' AS steps,
       form ->> 'accuracy' AS accuracy, form ->> 'degree' AS degree, form ->> 'rkn' AS rkn, form
FROM measured;
CREATE VIEW paths AS
SELECT id AS job, paths ->> 'complete' AS complete, paths ->> 'total' AS total, paths ->> 'regular' AS regular,
       paths ->> 'outside_bounds' AS outside_bounds, paths ->> 'singular' AS singular,
       paths ->> 'at_infinity' AS at_infinity, paths ->> 'failed' AS failed, paths ->> 'passes' AS passes
FROM runs WHERE paths IS NOT NULL;
CREATE INDEX tuned_by_name ON tuned (name, created);
CREATE INDEX tuned_by_entry ON tuned (entry_id, created);
CREATE VIEW tunings AS
SELECT id, name, row_number() OVER (PARTITION BY name ORDER BY created DESC, id DESC) = 1 AS latest,
       entry_id AS scheme, created, form ->> 'equation' AS equation, form ->> 'accuracy' AS accuracy,
       form ->> 'measure' AS measure, form ->> 'horizon' AS horizon, form ->> 'kick' AS kick,
       form ->> 't_end' AS t_end, form ->> 'steps' AS steps, form ->> 'cost' AS cost,
       form ->> 'cost_low' AS cost_low, form ->> 'cost_high' AS cost_high, form ->> 'error' AS error,
       (SELECT value ->> 'cost' FROM json_each(form, '$.compared')
        WHERE type = 'object' AND value ->> 'role' = 'published') AS published_cost,
       form
FROM tuned;
CREATE VIEW tuning_references AS
SELECT tuning_id AS tuning, case_number, numbers FROM tuned_answers;
COMMIT;
