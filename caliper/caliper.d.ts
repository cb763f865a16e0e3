// Caliper ships no types. These describe the parts that the benchmark uses.

declare module '@hyperledger/caliper-core' {
  import { EventEmitter } from 'node:events';

  export class TxStatus {
    GetID(): string;
    IsCommitted(): boolean;
    SetStatusSuccess(): void;
    SetStatusFail(): void;
    GetResult(): Uint8Array | string;
    SetResult(result: Uint8Array | string): void;
    Get(key: string): number;
    Set(key: string, value: number): void;
  }

  export class ConnectorBase extends EventEmitter {
    constructor(workerIndex: number, type: string);
    sendRequests(request: object): Promise<TxStatus>;
  }

  export const CaliperUtils: {
    getLogger(name: string): { error(message: string): void };
    parseYaml<T>(file: string): T;
  };

  export const ConfigUtil: {
    keys: { NetworkConfig: string };
    get(key: string): string;
    set(key: string, value: string): void;
  };

  export const Constants: { Events: { Connector: { TxsFinished: string } } };
}

declare module '@hyperledger/caliper-fabric' {
  import { TxStatus } from '@hyperledger/caliper-core';

  export interface FabricRequest {
    contractId: string;
    contractFunction: string;
    contractArguments: string[];
    transientMap?: Record<string, Buffer>;
    readOnly: boolean;
  }

  export interface FabricConnector {
    getContext(round: number, args: object): Promise<object>;
    releaseContext(): Promise<void>;
    sendRequests(request: FabricRequest): Promise<TxStatus>;
  }

  export function ConnectorFactory(workerIndex: number): Promise<FabricConnector>;
}
