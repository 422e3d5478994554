// The types that files_test.py gives to the manifests and the dashboards.

import * as grafana from "@grafana/schema";
import * as stat from "@grafana/schema/dist/esm/raw/composable/stat/panelcfg/x/StatPanelCfg_types.gen";
import * as timeseries from "@grafana/schema/dist/esm/raw/composable/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen";
import { Deployment } from "kubernetes-types/apps/v1";
import { Namespace, Service } from "kubernetes-types/core/v1";
import { NetworkPolicy } from "kubernetes-types/networking/v1";
import { PodDisruptionBudget } from "kubernetes-types/policy/v1";

type Manifest = Deployment | Namespace | NetworkPolicy | PodDisruptionBudget | Service;

// JSON holds the values of enums, where TypeScript wants their members.
type AsJson<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: AsJson<T[K]> } : T;

// Grafana leaves a panel's options open in its dashboard type, and fills in those that are absent.
type Panel<Type, Options, Custom> = Omit<grafana.Panel, "type" | "options" | "fieldConfig"> & {
  type: Type;
  options: Partial<Options>;
  fieldConfig: Omit<grafana.FieldConfigSource, "defaults"> & {
    defaults: Omit<grafana.FieldConfig, "custom"> & { custom?: Custom };
  };
};

type Dashboard = AsJson<
  Omit<grafana.Dashboard, "panels"> & {
    panels: Array<
      Panel<"stat", stat.Options, never> | Panel<"timeseries", timeseries.Options, timeseries.FieldConfig>
    >;
  }
>;
